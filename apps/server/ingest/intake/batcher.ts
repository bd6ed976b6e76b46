import { FairBuffer, type BufferLimits, type Received } from './fair-buffer.ts';

/** Never rejects. Once `closing` is aborted, it need only hand the messages over. */
export type Send = (messages: Received[], closing: AbortSignal) => Promise<void>;

const BATCH_BYTES = 1024 * 1024;
/** So the queue holds a few batches of each process at most, and overload stays in the bounded buffer. */
const MOST_UNDER_WAY = 3;
/** A batch that is not full leaves no sooner than this after the one before. */
const GATHER_MS = 100;

/** Gathers messages into batches. A camera is in one batch at a time, which keeps its lines in order. */
export class Batcher {
  private readonly buffer: FairBuffer;
  private readonly underWay = new Set<Promise<void>>();
  private readonly inFlight = new Set<string>();
  private readonly closing = new AbortController();
  private gathering: NodeJS.Timeout | undefined;

  constructor(
    limits: BufferLimits,
    private readonly send: Send,
  ) {
    this.buffer = new FairBuffer(limits);
  }

  /** False if there is no room for it now. */
  offer(received: Received): boolean {
    if (this.closing.signal.aborted || !this.buffer.offer(received)) return false;
    if (this.gathering === undefined) this.dispatch();
    return true;
  }

  /** Takes no more, and hands over what is waiting. */
  async close(): Promise<void> {
    this.closing.abort();
    this.dispatch();
    while (this.underWay.size > 0) await Promise.all(this.underWay);
    clearTimeout(this.gathering);
  }

  private dispatch(): void {
    const { signal } = this.closing;
    while (this.buffer.bytes > 0 && this.underWay.size < MOST_UNDER_WAY) {
      // A batch costs the same few statements whatever it holds, so under load it waits until it is full.
      const isDue = this.gathering === undefined && this.underWay.size < MOST_UNDER_WAY - 1;
      if (!isDue && !signal.aborted && this.buffer.bytes < BATCH_BYTES) break;
      const messages = this.buffer.take(BATCH_BYTES, this.inFlight);
      if (messages.length === 0) break;
      for (const { cameraId } of messages) this.inFlight.add(cameraId);
      const sent: Promise<void> = this.send(messages, signal).then(() => {
        for (const { cameraId } of messages) this.inFlight.delete(cameraId);
        this.underWay.delete(sent);
        this.dispatch();
      });
      this.underWay.add(sent);
      this.gather();
    }
    if (this.buffer.bytes > 0) this.gather();
  }

  private gather(): void {
    this.gathering ??= setTimeout(() => {
      this.gathering = undefined;
      this.dispatch();
    }, GATHER_MS);
  }
}
