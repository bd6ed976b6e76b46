// Text in a header is one character a byte. The static agent has no Buffer and no TextEncoder.

const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** In hexadecimal. */
export type Hash = (algorithm: 'md5' | 'sha256', bytes: Uint8Array) => string;

/** Hashes text that is one character a byte. */
export function hashOfBytes(hash: Hash, algorithm: Parameters<Hash>[0]): (bytes: string) => string {
  const code = (byte: string): number => byte.charCodeAt(0);
  return (bytes) => hash(algorithm, Uint8Array.from(bytes, code));
}

/** As UTF-8. Half a surrogate pair becomes the replacement character. */
export function asBytes(text: string): string {
  const whole = text.replace(/[\ud800-\udfff]/gu, '\ufffd');
  return encodeURIComponent(whole).replace(/%(..)/g, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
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
