import { asBytes, decodeBase64, digestResponse, hashOfBytes, parseOffers, quoted } from '#http-auth';
import { reply, type CgiHandler, type CgiRequest } from './cgi.ts';
import type { Host } from './host.ts';
import { randomHex } from './random.ts';

const NONCE_LIFE_MS = 5 * 60_000;
const REMEMBERED_RESPONSES = 256;

export interface Account {
  username: string;
  realm: string;
  /** Hex MD5 of `username:realm:password`. */
  ha1: string;
}

type LoginResult = 'accepted' | 'refused' | 'stale';

/** Puts a handler behind a login. Digest (RFC 7616, MD5 as on cameras) is offered; Basic is accepted too. */
export function requireLogin(
  host: Pick<Host, 'clock' | 'hash' | 'random'>,
  { username, realm, ha1 }: Account,
  handler: CgiHandler,
): CgiHandler {
  const md5 = hashOfBytes(host.hash, 'md5');
  const key = randomHex(() => host.random(), 32);
  // A nonce is signed, not stored, so strangers who ask for many cost no memory.
  const nonceOf = (stamp: string): string => `${stamp}.${md5(`${key}:${md5(`${key}:${stamp}`)}`)}`;
  /** Accepted responses, with the time of their nonce. Forgetting one retires every nonce up to that time. */
  const seen = new Map<string, number>();
  let retiredUpToMs = -Infinity;
  let issued = 0;

  function checkBasic(encoded: string): LoginResult {
    const login = decodeBase64(encoded);
    const name = `${asBytes(username)}:`;
    const hash = md5(`${name}${asBytes(realm)}:${login.slice(name.length)}`);
    return same(hash, ha1) && login.startsWith(name) ? 'accepted' : 'refused';
  }

  function checkDigest(fields: Map<string, string>, { method, target }: CgiRequest): LoginResult {
    const field = (name: string): string => fields.get(name) ?? '';
    const nonce = field('nonce');
    const expected = digestResponse(
      md5,
      { ha1, nonce, method, uri: target },
      { nc: field('nc'), cnonce: field('cnonce') },
    );
    if (!same(expected, field('response').toLowerCase())) return 'refused';

    const [stamp = ''] = nonce.split('.');
    const issuedAtMs = parseInt(stamp, 10);
    const fresh = issuedAtMs > Math.max(retiredUpToMs, host.clock.monoMs() - NONCE_LIFE_MS);
    if (!fresh || !same(nonceOf(stamp), nonce) || seen.has(expected)) return 'stale';
    seen.set(expected, issuedAtMs);
    for (const [response, atMs] of seen) {
      if (seen.size <= REMEMBERED_RESPONSES) break;
      seen.delete(response);
      retiredUpToMs = Math.max(retiredUpToMs, atMs);
    }
    return 'accepted';
  }

  function check(request: CgiRequest): LoginResult {
    const [, scheme = '', rest = ''] = /^(\w+) +(.*)$/.exec(request.authorization ?? '') ?? [];
    if (scheme.toLowerCase() === 'basic') return checkBasic(rest);
    const [offer] = parseOffers(request.authorization ?? '');
    return offer?.scheme === 'digest' ? checkDigest(offer.fields, request) : 'refused';
  }

  return (request) => {
    const result = check(request);
    if (result === 'accepted') return handler(request);
    const nonce = nonceOf(`${Math.max(Math.floor(host.clock.monoMs()), retiredUpToMs + 1)}-${++issued}`);
    const stale = result === 'stale' ? ', stale=true' : '';
    const challenge = `Digest realm=${quoted(asBytes(realm))}, nonce="${nonce}", algorithm=MD5, qop="auth"${stale}`;
    return { ...reply(401, 'ERROR: Unauthorized.'), headers: { 'WWW-Authenticate': challenge } };
  };
}

/** Takes the same time wherever the two differ. */
function same(known: string, given: string): boolean {
  let difference = known.length ^ given.length;
  for (let i = 0; i < known.length; i++) difference |= known.charCodeAt(i) ^ given.charCodeAt(i);
  return difference === 0;
}
