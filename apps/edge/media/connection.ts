import type { Readable } from 'node:stream';
import { reasonOf } from '../core/log.ts';
import { PRODUCTS, readerArguments, type Codecs, type Product, type Reading } from './ffmpeg-arguments.ts';
import type { Ffmpeg, FfmpegRun } from './ffmpeg.ts';
import { MOTION_GRID } from './motion.ts';
import { pictureSplitter } from './picture-splitter.ts';
import { FrameSplitter, type Frame } from './transport-stream.ts';

/** On top of the usual silence: connecting, and looking at the stream. */
const START_MS = 10_000;

/** What a cut needs besides its frames. */
export interface ClipFormat {
  tables(): Buffer[];
  videoCodec: string;
}

export interface StreamListener {
  frame(frame: Frame, format: ClipFormat): void;
  picture(jpeg: Buffer): void;
  greyFrame(cells: Buffer): void;
  /** Video has arrived. */
  alive(): void;
}

/** One ffmpeg that reads a stream, until the stream ends or falls silent. */
export class Connection {
  /** What the stream turned out to hold. */
  codecs: Codecs;
  /** Why it was lost. Null if it was closed from this side, as when it held other codecs than expected. */
  readonly ended: Promise<string | null>;
  private readonly run: FfmpegRun;
  private watchdog: NodeJS.Timeout;
  private hasDelivered = false;
  private seen: Partial<Codecs> | null = {};
  private closeReason: string | null | undefined;

  constructor(
    ffmpeg: Ffmpeg,
    readonly reading: Reading,
    private readonly silenceMs: number,
    private readonly listener: StreamListener,
  ) {
    this.codecs = reading.codecs;
    this.run = ffmpeg.start(readerArguments(reading), PRODUCTS.length, (line) => this.hear(line));
    this.watchdog = this.watchFor(silenceMs + START_MS);
    this.ended = this.run.ended.then((complaint) => {
      clearTimeout(this.watchdog);
      // A codec that does not suit the arguments can end ffmpeg before it has listed its outputs.
      if (this.seen?.video) this.judgeCodecs();
      return this.closeReason === undefined ? (complaint ?? 'it has ended') : this.closeReason;
    });
  }

  /** ffmpeg has no file to finish, and does not heed TERM while it waits for a stream. */
  close(closeReason: string | null = null): void {
    if (this.closeReason === undefined) this.closeReason = closeReason;
    this.run.child.kill('SIGKILL');
  }

  private watchFor(ms: number): NodeJS.Timeout {
    return setTimeout(() => this.close(`no video for ${Math.round(ms / 1000)} s`), ms);
  }

  private hear(line: string): void {
    if (!this.seen) return;
    const [, track, codec] = /Stream #0:\d+\S*: (Video|Audio): (\w+)/.exec(line) ?? [];
    if (track) this.seen[track === 'Video' ? 'video' : 'audio'] ??= codec;
    else if (/\] (Stream mapping:|Output #)/.test(line) && this.judgeCodecs()) this.readProducts();
  }

  /** Whether this ffmpeg was started as it would have been, had the codecs been known. */
  private judgeCodecs(): boolean {
    const { reading } = this;
    this.codecs = { ...reading.codecs, ...this.seen };
    this.seen = null;
    const suits =
      String(readerArguments({ ...reading, codecs: this.codecs })) === String(readerArguments(reading));
    if (!suits) this.close();
    return suits;
  }

  private readProducts(): void {
    const { listener } = this;
    const video =
      <T>(take: (item: T) => void) =>
      (item: T): void => {
        this.noteVideo();
        take(item);
      };
    const frames = new FrameSplitter((frame) => {
      if (frame.track === 'video') this.noteVideo();
      listener.frame(frame, format);
    });
    const format: ClipFormat = { tables: () => frames.tables(), videoCodec: this.codecs.video };
    const readers: Record<Product, (piece: Buffer) => void> = {
      clips: (piece) => frames.add(piece),
      pictures: pictureSplitter(video((jpeg) => listener.picture(jpeg))),
      motion: pictureSplitter(
        video((cells) => listener.greyFrame(cells)),
        MOTION_GRID.width * MOTION_GRID.height,
      ),
      presence: () => this.noteVideo(),
    };
    PRODUCTS.forEach((product, index) => {
      (this.run.child.stdio[index + 3] as Readable).on('data', (piece: Buffer) => {
        try {
          if (this.closeReason === undefined) readers[product](piece);
        } catch (error) {
          this.close(reasonOf(error));
        }
      });
    });
  }

  private noteVideo(): void {
    if (this.hasDelivered) this.watchdog.refresh();
    else {
      this.hasDelivered = true;
      clearTimeout(this.watchdog);
      this.watchdog = this.watchFor(this.silenceMs);
      this.listener.alive();
    }
  }
}
