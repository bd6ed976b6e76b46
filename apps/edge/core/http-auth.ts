// What both sides of Basic and Digest authentication need. Text in a header is one character a byte.
import { encodeUtf8 } from '#task-file';
import type { Hash, Host } from './host.ts';
import { randomHex } from './random.ts';

const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

export type Md5 = (bytes: string) => string;

export function md5Of(hash: Hash): Md5 {
  const code = (byte: string): number => byte.charCodeAt(0);
  return (bytes) => hash('md5', Uint8Array.from(bytes, code));
}

export function asBytes(text: string): string {
  return String.fromCharCode(...encodeUtf8(text));
}

export function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

export function decodeBase64(encoded: string): string {
  const digits = Array.from(encoded.replace(/[^A-Za-z\d+/]/g, ''), (digit) => BASE64.indexOf(digit));
  const bits = digits.map((digit) => digit.toString(2).padStart(6, '0')).join('');
  return (bits.match(/.{8}/g) ?? []).map((byte) => String.fromCharCode(parseInt(byte, 2))).join('');
}

export function encodeBase64(bytes: string): string {
  const bits = Array.from(bytes, (byte) => byte.charCodeAt(0).toString(2).padStart(8, '0')).join('');
  const digits = (bits.match(/.{1,6}/g) ?? []).map((six) => BASE64.charAt(parseInt(six.padEnd(6, '0'), 2)));
  return digits.join('').padEnd(Math.ceil(digits.length / 4) * 4, '=');
}

/** The `name=value` list of a Digest challenge or response. */
export function parseFields(text: string): Map<string, string> {
  const fields = new Map<string, string>();
  for (const [, name = '', inQuotes, bare = ''] of text.matchAll(
    /\b(\w+)=(?:"((?:[^"\\]|\\.)*)"|([^\s,]*))/g,
  )) {
    fields.set(name.toLowerCase(), inQuotes?.replace(/\\(.)/g, '$1') ?? bare);
  }
  return fields;
}

/** RFC 7616 §3.4.1, with `qop=auth`. */
export function digestResponse(
  md5: Md5,
  parts: Record<'ha1' | 'nonce' | 'nc' | 'cnonce' | 'method' | 'target', string>,
): string {
  const { ha1, nonce, nc, cnonce, method, target } = parts;
  return md5([ha1, nonce, nc, cnonce, 'auth', md5(`${method}:${target}`)].join(':'));
}

/** A client's side of a login. */
export interface Authorizer {
  challenged(challenge: string | undefined): void;
  /** The answer to the last challenge. There is none before the first. */
  header(method: string, target: string): string | undefined;
}

export function authorizer(
  host: Pick<Host, 'hash' | 'random'>,
  account: { username: string; password: string },
): Authorizer {
  const md5 = md5Of(host.hash);
  const username = asBytes(account.username);
  const password = asBytes(account.password);
  let challenge: string | undefined;
  let uses = 0;
  return {
    challenged(latest) {
      challenge = latest;
      uses = 0;
    },
    header(method, target) {
      if (challenge === undefined) return undefined;
      if (!/\bdigest /i.test(challenge)) return `Basic ${encodeBase64(`${username}:${password}`)}`;
      const { realm = '', nonce = '', opaque } = Object.fromEntries(parseFields(challenge));
      const nc = (++uses).toString(16).padStart(8, '0');
      const cnonce = randomHex(() => host.random(), 16);
      const ha1 = md5(`${username}:${realm}:${password}`);
      const response = digestResponse(md5, { ha1, nonce, nc, cnonce, method, target });
      const fields = Object.entries({ username, realm, nonce, uri: target, cnonce, response, opaque });
      const list = fields.flatMap(([name, value]) => (value === undefined ? [] : `${name}=${quoted(value)}`));
      return `Digest ${list.join(', ')}, algorithm=MD5, qop=auth, nc=${nc}`;
    },
  };
}
