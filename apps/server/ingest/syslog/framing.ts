export const LONGEST_FRAME = 64 * 1024;
const NEWLINE = 10;
const COUNT = /^([1-9]\d{0,8}) </;
const PART_OF_COUNT = /^[1-9]\d{0,8} ?$/;

/**
 * Cuts a TCP stream into messages (RFC 6587). Each is either counted, as in `12 <13>message`, or ends with its
 * line. One that is too long comes in several parts, so that nothing is lost and little is held.
 */
export class Framing {
  private held: Buffer = Buffer.alloc(0);
  /** The bytes that a counted message has left, or `line` within a line. */
  private open: number | 'line' | null = null;

  push(chunk: Buffer): Buffer[] {
    this.held = this.held.length === 0 ? chunk : Buffer.concat([this.held, chunk]);
    const frames: Buffer[] = [];
    for (let frame = this.next(); frame; frame = this.next()) frames.push(frame);
    return frames;
  }

  /** What the sender left unfinished. */
  end(): Buffer[] {
    return this.held.length > 0 ? [this.take(this.held.length)] : [];
  }

  private next(): Buffer | null {
    if (this.held.length === 0) return null;
    if (this.open === null) {
      const start = this.held.toString('latin1', 0, 11);
      if (PART_OF_COUNT.test(start)) return null;
      const count = COUNT.exec(start)?.[1];
      if (count !== undefined) this.take(count.length + 1);
      this.open = count === undefined ? 'line' : Number(count);
    }
    const length = this.open === 'line' ? this.held.indexOf(NEWLINE) + 1 || Infinity : this.open;
    const size = Math.min(length, LONGEST_FRAME);
    if (this.held.length < size) return null;
    if (size === length) this.open = null;
    else if (this.open !== 'line') this.open -= size;
    return this.take(size);
  }

  private take(length: number): Buffer {
    const taken = this.held.subarray(0, length);
    this.held = this.held.subarray(length);
    return taken;
  }
}
