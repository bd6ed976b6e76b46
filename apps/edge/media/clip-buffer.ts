import type { Frame } from './transport-stream.ts';

/** What an MP4 spends on its headers, and on listing each frame. */
const FILE_BYTES = 2048;
const FRAME_BYTES = 32;
/** The most of a clip's size that may go to what came before its trigger. */
const PRE_EVENT_SHARE = 0.75;

export interface ClipLimits {
  lengthMs: number;
  maxBytes: number;
}

export interface Cut {
  frames: Frame[];
  /** From the first frame, which is a key frame, to where the clip really begins. */
  hiddenMs: number;
  /** Where the next clip must begin to follow on. */
  nextMs: number;
  /** The size limit fell between two key frames with none before it, so what is left until the next is lost. */
  losesFrames: boolean;
}

const sizeOf = (frames: readonly Frame[]): number =>
  frames.reduce((sum, { size }) => sum + size + FRAME_BYTES, 0);

/** The frames of a stream from some key frame on, and where clips are cut out of them. */
export class ClipBuffer {
  /** The memory that the frames take. */
  heldBytes = 0;
  /** The time of the newest frame of the leading track. */
  newestMs: number | undefined;
  private frames: Frame[] = [];
  private fileBytes = FILE_BYTES;

  /** Clips begin and end at frames of the leading track. */
  constructor(readonly leader: Frame['track']) {}

  add(frame: Frame): void {
    const [first] = this.frames;
    if (first ? frame.ms < first.ms : !this.isStart(frame)) return;
    this.frames.push(frame);
    this.heldBytes += frame.packets.length;
    this.fileBytes += frame.size + FRAME_BYTES;
    if (frame.track === this.leader) this.newestMs = frame.ms;
  }

  isStart({ track, isKey }: Frame): boolean {
    return track === this.leader && (isKey || track === 'audio');
  }

  /** Drops what a clip that begins at that time does not need. */
  keepFrom(ms: number): void {
    this.drop(this.frames.findLastIndex((frame) => frame.ms <= ms && this.isStart(frame)));
  }

  /** Drops the oldest frames, a key frame with all that hangs on it at a time. */
  keepWithin(bytes: number): void {
    while (this.heldBytes > bytes) this.drop(this.secondStart() ?? this.frames.length);
  }

  /** Where the clip of a trigger that comes now begins. The size limit must leave room for the event itself. */
  startBefore(preEventMs: number, { maxBytes }: ClipLimits): number {
    const ms = (this.newestMs ?? -Infinity) - preEventMs;
    this.keepFrom(ms);
    while (this.fileBytes > maxBytes * PRE_EVENT_SHARE && this.secondStart())
      this.drop(this.secondStart() ?? 0);
    // From this key frame the clip would end before its trigger, so it waits for the next.
    if (this.fileBytes > maxBytes) this.drop(this.frames.length);
    return this.frames.findLast((frame) => frame.track === this.leader && frame.ms <= ms)?.ms ?? ms;
  }

  /** Null until a limit is reached, unless the clip is to end now. */
  cut(fromMs: number, { lengthMs, maxBytes }: ClipLimits, endsNow: boolean): Cut | null {
    const { frames, newestMs = -Infinity } = this;
    const firstMs = frames[0]?.ms ?? Infinity;
    const startMs = Math.max(fromMs, firstMs);
    // Half a millisecond covers the rounding of the stream's clock.
    const endMs = startMs + lengthMs - 0.5;
    if (newestMs < startMs || (!endsNow && newestMs < endMs && this.fileBytes <= maxBytes)) return null;

    let bytes = FILE_BYTES + sizeOf(frames.slice(0, 1));
    const found = frames.findIndex((frame, index) => {
      if (index === 0) return false;
      bytes += frame.size + FRAME_BYTES;
      return bytes > maxBytes || (frame.track === this.leader && frame.ms >= endMs);
    });
    const count = found < 0 ? frames.length : found;
    const next = frames.slice(count).find(({ track }) => track === this.leader);
    return {
      frames: frames.slice(0, count),
      hiddenMs: startMs - firstMs,
      nextMs: next?.ms ?? newestMs + 1,
      losesFrames: bytes > maxBytes && !frames.slice(1, count + 1).some((frame) => this.isStart(frame)),
    };
  }

  /** Makes ready for the clip that follows on from this one. */
  continueAfter({ nextMs, losesFrames }: Cut): void {
    if (losesFrames) this.drop(this.secondStart() ?? this.frames.length);
    else this.keepFrom(nextMs);
  }

  private secondStart(): number | undefined {
    const index = this.frames.findIndex((frame, place) => place > 0 && this.isStart(frame));
    return index < 0 ? undefined : index;
  }

  private drop(count: number): void {
    const dropped = this.frames.splice(0, Math.max(0, count));
    this.heldBytes -= dropped.reduce((sum, { packets }) => sum + packets.length, 0);
    this.fileBytes -= sizeOf(dropped);
    if (this.frames.length === 0) this.newestMs = undefined;
  }
}
