import { decodeText } from '#task-file';

/** Each line is decoded by itself, so that a torn or foreign one cannot garble the others. */
export function decodeLines(bytes: Uint8Array): string[] {
  const lines: string[] = [];
  for (let start = 0; start < bytes.length;) {
    const found = bytes.indexOf(0x0a, start);
    const end = found < 0 ? bytes.length : found;
    lines.push(decodeText(bytes.subarray(start, end)).text);
    start = end + 1;
  }
  return lines;
}

/** The last one may lack its end. */
export function countLines(bytes: Uint8Array): number {
  let count = bytes.length > 0 && bytes[bytes.length - 1] !== 0x0a ? 1 : 0;
  for (let end = bytes.indexOf(0x0a); end >= 0; end = bytes.indexOf(0x0a, end + 1)) count++;
  return count;
}
