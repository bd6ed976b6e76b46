export type Challenge =
  | { scheme: 'basic' }
  | { scheme: 'digest'; realm: string; nonce: string; algorithm?: string; opaque?: string; qop: boolean };

/** Strongest first. */
const ALGORITHMS = ['SHA-256', 'SHA-256-SESS', 'MD5', 'MD5-SESS'];

const WORD_OR_PARAMETER = /([\w*-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g;

/** Each scheme of a `WWW-Authenticate` or `Authorization` header, with its parameters. Names are in lower case. */
export function parseOffers(header: string): { scheme: string; fields: Map<string, string> }[] {
  const offers: ReturnType<typeof parseOffers> = [];
  for (const [, name = '', inQuotes, bare] of header.matchAll(WORD_OR_PARAMETER)) {
    const value = inQuotes?.replace(/\\(.)/g, '$1') ?? bare;
    if (value === undefined) offers.push({ scheme: name.toLowerCase(), fields: new Map() });
    else offers[offers.length - 1]?.fields.set(name.toLowerCase(), value);
  }
  return offers;
}

/** The strongest challenge of a `WWW-Authenticate` header that we can answer. */
export function chooseChallenge(header: string): Challenge | null {
  const offers = parseOffers(header);
  for (const wanted of ALGORITHMS) {
    for (const { scheme, fields } of offers) {
      const { realm = '', nonce, algorithm, opaque, qop } = Object.fromEntries(fields);
      if (scheme !== 'digest' || !nonce || (algorithm ?? 'MD5').toUpperCase() !== wanted) continue;
      if (qop && !qop.split(/\s*,\s*/).includes('auth')) continue;
      return { scheme, realm, nonce, algorithm, opaque, qop: Boolean(qop) };
    }
  }
  return offers.some(({ scheme }) => scheme === 'basic') ? { scheme: 'basic' } : null;
}
