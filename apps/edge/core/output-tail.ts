import { decodeLines } from './lines.ts';
import { printable } from './log.ts';
import { maskText } from './masking.ts';

export const MAX_OUTPUT_CHARS = 2000;
const KEPT_BYTES = 8192;
/** No word of a command line is longer. */
const LONGEST_SECRET = 256;

/** The end of what a process printed. */
export class OutputTail {
  private bytes = new Uint8Array(0);
  private cut = false;

  add(piece: Uint8Array): void {
    const length = Math.min(KEPT_BYTES, this.bytes.length + piece.length);
    const fresh = piece.subarray(Math.max(0, piece.length - length));
    const joined = new Uint8Array(length);
    joined.set(this.bytes.subarray(this.bytes.length - (length - fresh.length)));
    joined.set(fresh, length - fresh.length);
    if (length < this.bytes.length + piece.length) this.cut = true;
    this.bytes = joined;
  }

  masked(secrets: readonly string[]): string {
    const wholeCharacter = this.cut ? this.bytes.findIndex((byte) => (byte & 0xc0) !== 0x80) : 0;
    const printed = decodeLines(this.bytes.subarray(wholeCharacter)).join('\n');
    // eslint-disable-next-line no-control-regex -- colour codes begin with ESC
    const plain = printable(printed.replace(/\x1b\[[\d;]*[a-zA-Z]/g, ''));
    // The cut may have gone through a password, whose rest would no longer be recognised.
    const text = maskText(plain, secrets).slice(this.cut ? LONGEST_SECRET : 0);
    return printable(text.trimEnd().slice(-MAX_OUTPUT_CHARS));
  }
}
