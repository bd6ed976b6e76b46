import { asBytes, encodeBase64, hashOfBytes, quoted, type Hash } from './bytes.ts';
import type { Challenge } from './challenge.ts';

export interface Account {
  username: string;
  password: string;
}

interface SignedRequest {
  method: string;
  uri: string;
  /** How often this challenge has been answered, this request included. */
  count: number;
  cnonce: string;
}

/** RFC 7616 §3.4.1. Without `counter` it is the older form, which has no `qop`. */
export function digestResponse(
  digest: (bytes: string) => string,
  { ha1, nonce, method, uri }: Record<'ha1' | 'nonce' | 'method' | 'uri', string>,
  counter?: { nc: string; cnonce: string },
): string {
  const counted = counter ? [counter.nc, counter.cnonce, 'auth'] : [];
  return digest([ha1, nonce, ...counted, digest(`${method}:${uri}`)].join(':'));
}

/** The `Authorization` header (RFC 7617 and 7616). */
export function authorization(
  hash: Hash,
  challenge: Challenge,
  account: Account,
  { method, uri, count, cnonce }: SignedRequest,
): string {
  const [username, password] = [asBytes(account.username), asBytes(account.password)];
  if (challenge.scheme === 'basic') return `Basic ${encodeBase64(`${username}:${password}`)}`;

  const { realm, nonce, algorithm, opaque, qop } = challenge;
  const name = (algorithm ?? 'MD5').toUpperCase();
  const digest = hashOfBytes(hash, name.startsWith('SHA-256') ? 'sha256' : 'md5');
  const secret = digest(`${username}:${realm}:${password}`);
  const ha1 = name.endsWith('-SESS') ? digest(`${secret}:${nonce}:${cnonce}`) : secret;
  const nc = count.toString(16).padStart(8, '0');
  const response = digestResponse(digest, { ha1, nonce, method, uri }, qop ? { nc, cnonce } : undefined);
  return `Digest ${[
    `username=${quoted(username)}`,
    `realm=${quoted(realm)}`,
    `nonce=${quoted(nonce)}`,
    `uri=${quoted(uri)}`,
    `response="${response}"`,
    ...(algorithm === undefined ? [] : [`algorithm=${algorithm}`]),
    ...(opaque === undefined ? [] : [`opaque=${quoted(opaque)}`]),
    ...(qop ? ['qop=auth', `nc=${nc}`, `cnonce="${cnonce}"`] : []),
  ].join(', ')}`;
}

/** A client's side of a Basic or Digest login. It remembers the last challenge, and counts its answers to it. */
export class HttpLogin {
  private answers = 0;

  constructor(
    private readonly account: Account,
    private readonly runtime: { hash: Hash; cnonce: () => string },
    private last: Challenge | null = null,
  ) {}

  get challenge(): Challenge | null {
    return this.last;
  }

  challenged(challenge: Challenge | null): void {
    this.last = challenge;
    this.answers = 0;
  }

  /** There is none before the first challenge. */
  header(method: string, uri: string): string | undefined {
    if (!this.last) return undefined;
    const request = { method, uri, count: ++this.answers, cnonce: this.runtime.cnonce() };
    return authorization(this.runtime.hash, this.last, this.account, request);
  }
}
