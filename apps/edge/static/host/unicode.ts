// The bundle takes this in place of the portable module. It gives the same results.
import { decodeUtf8 as decodeStrictly } from '../../../../libs/task-file/text/unicode.ts';
import { native } from './native.ts';

export * from '../../../../libs/task-file/text/unicode.ts';
export { utf8 as encodeUtf8 } from './bytes.ts';

/** QuickJS forgives malformed bytes, so it is only believed for ASCII. */
export function decodeUtf8(bytes: Uint8Array): string | null {
  const text = native.decode(bytes);
  return text.length === bytes.length && !text.includes('\ufffd') ? text : decodeStrictly(bytes);
}
