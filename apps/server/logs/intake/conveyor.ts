import { FairBuffer, type BufferLimits, type Delivery } from './fair-buffer.ts';

/** Never rejects. Once `closing` is aborted, it need only hand the deliveries over. */
export type Send = (deliveries: Delivery[], closing: AbortSignal) => Promise<void>;

const PARCEL_BYTES = 1024 * 1024;
/** So the queue holds a few parcels of each process at most, and overload stays in the bounded buffer. */
const MOST_UNDER_WAY = 3;
/** A parcel that is not full leaves no sooner than this after the one before. */
const GATHER_MS = 100;

/** Gathers deliveries into parcels. A camera is in one parcel at a time, which keeps its lines in order. */
export class Conveyor {
  private readonly buffer: FairBuffer;
  private readonly underWay = new Set<Promise<void>>();
  private readonly travelling = new Set<string>();
  private readonly closing = new AbortController();
  private gathering: NodeJS.Timeout | undefined;

  constructor(
    limits: BufferLimits,
    private readonly send: Send,
  ) {
    this.buffer = new FairBuffer(limits);
  }

  /** False if there is no room for it now. */
  offer(delivery: Delivery): boolean {
    if (this.closing.signal.aborted || !this.buffer.offer(delivery)) return false;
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
      // A parcel costs the same few statements whatever it holds, so under load it waits until it is full.
      const isDue = this.gathering === undefined && this.underWay.size < MOST_UNDER_WAY - 1;
      if (!isDue && !signal.aborted && this.buffer.bytes < PARCEL_BYTES) break;
      const deliveries = this.buffer.take(PARCEL_BYTES, this.travelling);
      if (deliveries.length === 0) break;
      for (const { cameraId } of deliveries) this.travelling.add(cameraId);
      const sent: Promise<void> = this.send(deliveries, signal).then(() => {
        for (const { cameraId } of deliveries) this.travelling.delete(cameraId);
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
