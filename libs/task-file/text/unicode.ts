// Neither TextEncoder nor TextDecoder exists on the agent's QuickJS.

const REPLACEMENT = 0xfffd;

export function textFromUnits(units: Uint16Array): string {
  let text = '';
  for (let start = 0; start < units.length; start += 1024) {
    text += String.fromCharCode(...units.subarray(start, start + 1024));
  }
  return text;
}

export function encodeUtf8(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length * 3);
  let length = 0;
  for (let index = 0; index < text.length; index++) {
    let point = text.codePointAt(index) ?? 0;
    if (point > 0xffff) index++;
    else if (point >= 0xd800 && point <= 0xdfff) point = REPLACEMENT;
    if (point < 0x80) {
      bytes[length++] = point;
      continue;
    }
    const following = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    bytes[length++] = ((0xff80 >> following) & 0xff) | (point >> (6 * following));
    for (let shift = 6 * (following - 1); shift >= 0; shift -= 6)
      bytes[length++] = 0x80 | ((point >> shift) & 0x3f);
  }
  return bytes.slice(0, length);
}

/** The text, or null unless every byte is well-formed UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | null {
  const units = new Uint16Array(bytes.length);
  let length = 0;
  for (let index = 0; index < bytes.length;) {
    const lead = bytes[index++] ?? 0;
    if (lead < 0x80) {
      units[length++] = lead;
      continue;
    }
    if (lead < 0xc2 || lead > 0xf4) return null;
    const following = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    let point = lead & (0x3f >> following);
    for (let count = 0; count < following; count++) {
      const next = bytes[index++] ?? 0;
      if ((next & 0xc0) !== 0x80) return null;
      point = (point << 6) | (next & 0x3f);
    }
    const smallest = following === 1 ? 0x80 : following === 2 ? 0x800 : 0x10000;
    if (point < smallest || point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff)) return null;
    if (point > 0xffff) {
      units[length++] = 0xd7c0 + (point >> 10);
      point = 0xdc00 | (point & 0x3ff);
    }
    units[length++] = point;
  }
  return textFromUnits(units.subarray(0, length));
}

export function decodeUtf16(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const units = new Uint16Array(bytes.length >> 1);
  for (let index = 0; index < units.length; index++) units[index] = view.getUint16(index * 2, littleEndian);
  return textFromUnits(units);
}
