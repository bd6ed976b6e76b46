const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const VALUES = new Uint8Array(128);
for (let value = 0; value < DIGITS.length; value++) VALUES[DIGITS.charCodeAt(value)] = value;

/** Without padding. */
export function toBase64(bytes: Uint8Array): string {
  let text = '';
  let bits = 0;
  let held = 0;
  for (const byte of bytes) {
    bits = (bits << 8) | byte;
    for (held += 8; held >= 6; held -= 6) text += DIGITS.charAt((bits >> (held - 6)) & 63);
  }
  return held === 0 ? text : text + DIGITS.charAt((bits << (6 - held)) & 63);
}

/** Text that is not base64 gives other bytes, which the file's hash then betrays. */
export function fromBase64(text: string): Uint8Array {
  const digits = text.includes('=') ? text.indexOf('=') : text.length;
  const bytes = new Uint8Array(Math.floor((digits * 3) / 4));
  let bits = 0;
  let held = 0;
  let length = 0;
  for (let index = 0; index < digits; index++) {
    bits = (bits << 6) | (VALUES[text.charCodeAt(index)] ?? 0);
    held += 6;
    if (held < 8) continue;
    held -= 8;
    bytes[length++] = bits >> held;
  }
  return bytes;
}
