/** What a camera sent, as it came. */
export interface Received {
  cameraId: string;
  receivedMs: number;
  payload: Buffer;
}

export interface BufferLimits {
  totalBytes: number;
  cameraBytes: number;
}

/** Roughly what a message takes in memory besides its payload. */
const OVERHEAD = 200;
/** A camera may always have this much waiting, however full others have made the buffer. */
const RESERVED_BYTES = 4096;
const LEAST_TURN_BYTES = 16 * 1024;

const sizeOf = ({ payload }: Received): number => payload.length + OVERHEAD;

/** A bounded buffer with a lane for each camera. Lanes take turns, so a noisy camera delays only itself. */
export class FairBuffer {
  bytes = 0;
  private readonly lanes = new Map<string, { messages: Received[]; bytes: number }>();

  constructor(private readonly limits: BufferLimits) {}

  /** False if there is no room for it. */
  offer(received: Received): boolean {
    const size = sizeOf(received);
    const lane = this.lanes.get(received.cameraId) ?? { messages: [], bytes: 0 };
    const isFull = lane.bytes >= this.limits.cameraBytes || this.bytes + size > this.limits.totalBytes;
    if (isFull && lane.bytes + size > RESERVED_BYTES) return false;
    lane.messages.push(received);
    lane.bytes += size;
    this.bytes += size;
    this.lanes.set(received.cameraId, lane);
    return true;
  }

  /** About so many bytes, in equal shares, from the lanes that have waited longest and are not held back. */
  take(bytes: number, heldBack: ReadonlySet<string>): Received[] {
    const taken: Received[] = [];
    const ready = [...this.lanes].filter(([cameraId]) => !heldBack.has(cameraId));
    const share = Math.max(LEAST_TURN_BYTES, bytes / ready.length);
    let left = bytes;
    for (const [cameraId, lane] of ready) {
      if (left <= 0) break;
      let [count, size] = [0, 0];
      for (const received of lane.messages) {
        taken.push(received);
        count++;
        if ((size += sizeOf(received)) >= share) break;
      }
      lane.messages.splice(0, count);
      lane.bytes -= size;
      this.bytes -= size;
      left -= size;
      this.lanes.delete(cameraId);
      if (lane.messages.length > 0) this.lanes.set(cameraId, lane);
    }
    return taken;
  }
}
