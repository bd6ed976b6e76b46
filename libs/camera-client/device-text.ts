import { isUtf8 } from 'node:buffer';

/** Cameras declare no encoding. What is not UTF-8 is read as Latin-1, which loses no byte. */
export function decodeText(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** The lines that are not empty, each decoded on its own: one log mixes the output of many programs. */
export function decodeLines(bytes: Buffer): string[] {
  const lines = (encoding: BufferEncoding): string[] =>
    bytes
      .toString(encoding)
      .split(/\r?\n/)
      .filter((line) => line !== '');
  return isUtf8(bytes)
    ? lines('utf8')
    : lines('latin1').map((line) => decodeText(Buffer.from(line, 'latin1')));
}
