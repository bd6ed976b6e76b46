import { createHash } from 'node:crypto';

export type Challenge =
  | { scheme: 'basic' }
  | { scheme: 'digest'; realm: string; nonce: string; algorithm?: string; opaque?: string; qop: boolean };

export interface SignedRequest {
  method: string;
  uri: string;
  /** How often this challenge has been answered, this request included. */
  count: number;
  cnonce: string;
}

/** Strongest first. */
const HASHES = new Map([
  ['SHA-256', 'sha256'],
  ['SHA-256-SESS', 'sha256'],
  ['MD5', 'md5'],
  ['MD5-SESS', 'md5'],
]);

const WORD_OR_PARAMETER = /([\w-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g;

/** The strongest challenge of a `WWW-Authenticate` header that we can answer. */
export function chooseChallenge(header: string): Challenge | null {
  const offers: { scheme: string; fields: Map<string, string> }[] = [];
  for (const [, name = '', quoted, bare] of header.matchAll(WORD_OR_PARAMETER)) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare;
    if (value === undefined) offers.push({ scheme: name.toLowerCase(), fields: new Map() });
    else offers.at(-1)?.fields.set(name.toLowerCase(), value);
  }
  for (const wanted of HASHES.keys()) {
    for (const { scheme, fields } of offers) {
      const { realm = '', nonce, algorithm, opaque, qop } = Object.fromEntries(fields);
      if (scheme !== 'digest' || !nonce || (algorithm ?? 'MD5').toUpperCase() !== wanted) continue;
      if (qop && !qop.split(/\s*,\s*/).includes('auth')) continue;
      return { scheme, realm, nonce, algorithm, opaque, qop: Boolean(qop) };
    }
  }
  return offers.some(({ scheme }) => scheme === 'basic') ? { scheme: 'basic' } : null;
}

/** The `Authorization` header (RFC 7617 and 7616), one character to a byte as Node sends it. */
export function authorization(
  challenge: Challenge,
  login: { username: string; password: string },
  { method, uri, count, cnonce }: SignedRequest,
): string {
  if (challenge.scheme === 'basic') {
    return `Basic ${Buffer.from(`${login.username}:${login.password}`).toString('base64')}`;
  }
  const { realm, nonce, algorithm, opaque, qop } = challenge;
  const name = (algorithm ?? 'MD5').toUpperCase();
  const hash = (...parts: string[]): string =>
    createHash(HASHES.get(name) ?? 'md5')
      .update(parts.join(':'), 'latin1')
      .digest('hex');
  const bytes = (text: string): string => Buffer.from(text).toString('latin1');
  const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;

  const username = bytes(login.username);
  const secret = hash(username, realm, bytes(login.password));
  const ha1 = name.endsWith('-SESS') ? hash(secret, nonce, cnonce) : secret;
  const nc = count.toString(16).padStart(8, '0');
  const response = hash(ha1, nonce, ...(qop ? [nc, cnonce, 'auth'] : []), hash(method, uri));
  return `Digest ${[
    `username=${quote(username)}`,
    `realm=${quote(realm)}`,
    `nonce=${quote(nonce)}`,
    `uri=${quote(uri)}`,
    `response="${response}"`,
    ...(algorithm === undefined ? [] : [`algorithm=${algorithm}`]),
    ...(opaque === undefined ? [] : [`opaque=${quote(opaque)}`]),
    ...(qop ? ['qop=auth', `nc=${nc}`, `cnonce="${cnonce}"`] : []),
  ].join(', ')}`;
}
