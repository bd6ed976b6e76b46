import type { Span } from '../findings.ts';
import { decodeUtf16, decodeUtf8, textFromUnits } from './unicode.ts';

export interface DecodedText {
  /** Without its byte-order mark. Line ends are as they were. */
  text: string;
  /** `utf-8`, `utf-16le`, `utf-16be`, `iso-8859-1` or `windows-1252`. */
  encoding: string;
}

export type EncodingFamily = 'utf-8' | 'utf-16' | 'ascii' | 'iso-8859-1' | 'windows-1252' | 'other';

/** Bytes 0x80 to 0x9F of Windows-1252. The rest of it is ISO-8859-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/**
 * The bytes are believed before the declaration, because editors change a file's encoding and leave its
 * declaration alone, and legacy text with accents is next to never well-formed UTF-8 by chance.
 */
export function decodeText(bytes: Uint8Array): DecodedText {
  const order = utf16Order(bytes);
  if (order) return { text: withoutMark(decodeUtf16(bytes, order === 'le')), encoding: `utf-16${order}` };

  const body = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
  const utf8 = decodeUtf8(body);
  const text = utf8 === null ? decodeWindows1252(body) : withoutMark(utf8);
  if (utf8 !== null && utf8.length < body.length) return { text, encoding: 'utf-8' };

  const declared = declaredEncoding(text)?.family;
  const mended = utf8 === null && declared !== 'other' ? decodeMostlyUtf8(body) : null;
  if (mended !== null) return { text: mended, encoding: 'utf-8' };
  if (declared === 'iso-8859-1' && !body.some((byte) => byte >= 0x80 && byte < 0xa0))
    return { text, encoding: declared };
  return { text, encoding: utf8 === null || declared === 'windows-1252' ? 'windows-1252' : 'utf-8' };
}

export function withoutMark(text: string): string {
  return text.replace(/^\ufeff+/, '');
}

function utf16Order(bytes: Uint8Array): 'le' | 'be' | null {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'be';
  // Without a mark: mostly ASCII, so every other byte is zero.
  const pairs = Math.min(bytes.length >> 1, 256);
  let little = 0;
  let big = 0;
  for (let index = 0; index < pairs * 2; index += 2) {
    if (bytes[index] !== 0 && bytes[index + 1] === 0) little++;
    if (bytes[index] === 0 && bytes[index + 1] !== 0) big++;
  }
  return little * 2 > pairs ? 'le' : big * 2 > pairs ? 'be' : null;
}

/** UTF-8 with a few legacy bytes pasted in, each read as what it is. Null unless the UTF-8 is the larger part. */
function decodeMostlyUtf8(bytes: Uint8Array): string | null {
  let balance = 0;
  const pieces = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
  const text = textFromUnits(Uint16Array.from(bytes)).replace(pieces, (piece, index: number) => {
    const own = bytes.subarray(index, index + piece.length);
    const character = decodeUtf8(own);
    balance += character === null ? -1 : 1;
    return character ?? decodeWindows1252(own);
  });
  return balance > 0 ? text : null;
}

function decodeWindows1252(bytes: Uint8Array): string {
  return textFromUnits(
    Uint16Array.from(bytes, (byte) =>
      byte >= 0x80 && byte < 0xa0 ? WINDOWS_1252.charCodeAt(byte - 0x80) : byte,
    ),
  );
}

/** The text in a one-byte encoding, or null if that lacks one of its characters. */
export function encodeLegacy(text: string, family: EncodingFamily): Uint8Array | null {
  const bytes = new Uint8Array(text.length);
  const hasLatin1 = family === 'iso-8859-1' || family === 'windows-1252';
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit < 0x80 || (hasLatin1 && unit >= 0xa0 && unit <= 0xff)) {
      bytes[index] = unit;
      continue;
    }
    const place = family === 'windows-1252' ? WINDOWS_1252.indexOf(text.charAt(index)) : -1;
    if (place < 0) return null;
    bytes[index] = 0x80 + place;
  }
  return bytes;
}

/** The encoding that an XML declaration names, and where the name stands. */
export function declaredEncoding(text: string): (Span & { name: string; family: EncodingFamily }) | null {
  const match = /^(\s*<\?xml\s[^>]{0,200}?encoding\s*=\s*["'“”„‘’])([\w.:-]+)/.exec(text);
  if (!match) return null;
  const [whole, before = '', name = ''] = match;
  return { name, family: familyOf(name), start: before.length, end: whole.length };
}

function familyOf(name: string): EncodingFamily {
  const plain = name.toLowerCase().replace(/[-_]/g, '');
  if (plain === 'utf8') return 'utf-8';
  if (/^(utf16|utf32|ucs2|unicode)/.test(plain)) return 'utf-16';
  if (/^(us)?ascii$/.test(plain)) return 'ascii';
  if (/^(iso88591|latin1)$/.test(plain)) return 'iso-8859-1';
  return /^(windows|cp)1252$/.test(plain) ? 'windows-1252' : 'other';
}
