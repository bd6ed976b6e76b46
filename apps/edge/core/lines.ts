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
