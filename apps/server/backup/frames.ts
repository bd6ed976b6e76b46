// A backup is one gzip stream: a line that names the format, then frames. A frame is a line `KIND LENGTH`
// and that many bytes. The last is `sha256`, of all that came before it.
import { createHash } from 'node:crypto';

const FORMAT = 1;
const FIRST_LINE = /^camfleet backup (\d+)$/;
const FRAME_LINE = /^(manifest|rows|end|sha256) (\d+)$/;
const MOST_LINE_BYTES = 32;
const MOST_FRAME_BYTES = 16 * 1024 * 1024;

/** `rows` is a piece of a table's COPY text, and `end` closes the table with the number of its rows. */
export interface Frame {
  kind: 'manifest' | 'rows' | 'end';
  bytes: Buffer;
}

export class NotABackup extends Error {
  constructor() {
    super('it is not a camfleet backup.');
  }
}

export function damaged(sign: string): Error {
  return new Error(`it is incomplete or damaged (${sign}).`);
}

export async function* encodeFrames(frames: AsyncIterable<Frame> | Iterable<Frame>): AsyncGenerator<Buffer> {
  const hash = createHash('sha256');
  const hashed = (bytes: Buffer): Buffer => (hash.update(bytes), bytes);
  yield hashed(Buffer.from(`camfleet backup ${FORMAT}\n`));
  for await (const { kind, bytes } of frames) {
    if (bytes.length > MOST_FRAME_BYTES) throw new Error(`The backup's ${kind} would be too large to read.`);
    yield hashed(Buffer.concat([Buffer.from(`${kind} ${bytes.length}\n`), bytes]));
  }
  yield Buffer.from(`sha256 64\n${hash.digest('hex')}`);
}

class ByteReader {
  private held: Buffer = Buffer.alloc(0);

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  /** Shorter only at the end. */
  async peek(length: number): Promise<Buffer> {
    const pieces = [this.held];
    for (let size = this.held.length; size < length;) {
      const next = await this.chunks.next();
      if (next.done) break;
      pieces.push(next.value);
      size += next.value.length;
    }
    if (pieces.length > 1) this.held = Buffer.concat(pieces);
    return this.held.subarray(0, length);
  }

  async take(length: number): Promise<Buffer> {
    const bytes = await this.peek(length);
    if (bytes.length < length) throw damaged('it ends too early');
    this.held = this.held.subarray(length);
    return bytes;
  }

  /** Empty if no line ends nearby. */
  async line(): Promise<string> {
    const end = (await this.peek(MOST_LINE_BYTES)).indexOf('\n');
    return (await this.take(end + 1)).toString('latin1', 0, end);
  }
}

/** Ends without an error only if the whole stream is sound. */
export async function* decodeFrames(chunks: AsyncIterable<Buffer>): AsyncGenerator<Frame, void> {
  const reader = new ByteReader(chunks[Symbol.asyncIterator]());
  const first = await reader.line();
  const format = FIRST_LINE.exec(first)?.[1];
  if (format === undefined) throw new NotABackup();
  if (Number(format) > FORMAT)
    throw new Error(`a newer camfleet wrote it (format ${format}). Upgrade camfleet.`);

  const hash = createHash('sha256').update(`${first}\n`);
  for (;;) {
    const line = await reader.line();
    const [, kind, length] = FRAME_LINE.exec(line) ?? [];
    if (kind === undefined || Number(length) > MOST_FRAME_BYTES) throw damaged('a part cannot be read');
    const bytes = await reader.take(Number(length));
    if (kind === 'sha256') {
      if (bytes.toString() !== hash.digest('hex')) throw damaged('its checksum is wrong');
      if ((await reader.peek(1)).length > 0) throw damaged('it has extra data after its end');
      return;
    }
    hash.update(`${line}\n`).update(bytes);
    yield { kind: kind as Frame['kind'], bytes };
  }
}
