import type { MediaSettings } from '#contracts/agent';
import type { ClipRecorder } from './clip-recorder.ts';
import type { StreamNumber } from './confs.ts';
import type { Product } from './ffmpeg-arguments.ts';
import type { Ffmpeg } from './ffmpeg.ts';
import { MotionDetector } from './motion.ts';
import type { SnapshotTaker } from './snapshot-taker.ts';
import { StreamReader, type ReaderListener } from './stream-reader.ts';
import type { Surroundings } from './surroundings.ts';

const DEFAULT_LOSS_SECONDS = 10;
const NUMBERS = [1, 2] as const;

export interface Instances {
  takers(): SnapshotTaker[];
  recorders(): ClipRecorder[];
}

/** The configured streams: which of them are read, for what, and who gets what they give. */
export class Streams {
  private readonly started = { clips: new Set<StreamNumber>(), pictures: new Set<StreamNumber>() };
  private hasSound = false;
  private isClosed = false;
  private readonly readers = new Map<StreamNumber, StreamReader>();
  private readonly motion: MotionDetector | undefined;
  private readonly silenceMs: number;
  private lastPulse: { source: StreamNumber; ms: number } | undefined;

  constructor(
    private readonly settings: MediaSettings,
    ffmpeg: Ffmpeg,
    private readonly instances: Instances,
    private readonly surroundings: Surroundings,
  ) {
    this.silenceMs = (settings.lossSeconds ?? DEFAULT_LOSS_SECONDS) * 1000;
    for (const number of NUMBERS) {
      const stream = settings.streams[number];
      if (stream)
        this.readers.set(number, new StreamReader(stream, ffmpeg, this.silenceMs, this.listenerFor(number)));
    }
    this.motion =
      settings.motion &&
      new MotionDetector(settings.motion, (id, moving) =>
        surroundings.signal({ type: 'motion', id, status: moving ? 'trigger' : 'normal' }),
      );
  }

  setVideo(number: StreamNumber, product: 'clips' | 'pictures', on: boolean): void {
    if (on) this.started[product].add(number);
    else if (this.started[product].delete(number)) {
      const { instances } = this;
      const users =
        product === 'clips' ? instances.recorders().filter(({ conf }) => conf.video) : instances.takers();
      for (const user of users) if (user.conf.stream === number) user.gap();
    }
  }

  setSound(on: boolean): void {
    this.hasSound = on;
    if (!on) for (const recorder of this.instances.recorders()) if (!recorder.conf.video) recorder.gap();
  }

  /** Connects and disconnects, after a change of the set-up or of the instances. */
  update(): void {
    const soundOnly = this.instances.recorders().filter(({ conf }) => !conf.video && this.hasSound);
    const users: Record<Product, StreamNumber[]> = {
      clips: [...this.started.clips, ...soundOnly.map(({ conf }) => conf.stream)],
      pictures: [...this.started.pictures],
      // The second stream is usually the smaller, and cheaper to decode.
      motion: this.settings.motion ? [this.settings.motion.stream ?? 2] : [],
      presence: NUMBERS.filter((number) => this.settings.streams[number]?.watch),
    };
    for (const [source, reader] of this.isClosed ? [] : this.readers) {
      const wanted = Object.entries(users).filter(([, numbers]) =>
        numbers.some((n) => this.sourceOf(n) === source),
      );
      reader.want(wanted.map(([product]) => product as Product));
    }
  }

  /** Why an instance gets nothing, if that is known. */
  hindrance(number: StreamNumber, product: 'clips' | 'pictures' | 'sound'): string | undefined {
    if (product === 'sound' && !this.hasSound) return 'Sound is not started: run setup_audio start 1 1.';
    if (product !== 'sound' && !this.started[product].has(number))
      return `Stream ${number} is not started: run setup_video start ${number} ${product === 'clips' ? '1 0' : '0 1'}.`;
    const outage = this.readers.get(this.sourceOf(number))?.outage;
    return outage && `Stream ${number} is lost: ${outage}`;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.readers.values()].map((reader) => reader.close()));
  }

  /** On a camera with one stream, that is also the second: the same template then fits. */
  private sourceOf(number: StreamNumber): StreamNumber {
    return this.settings.streams[number] ? number : 1;
  }

  /** Both streams show the one video input, so losing them together is one event. */
  private pulseLoss(source: StreamNumber): void {
    const { lastPulse: last, readers } = this;
    const ms = performance.now();
    const otherIsLost = last && last.source !== source && readers.get(last.source)?.outage !== undefined;
    if (otherIsLost && ms - last.ms <= this.silenceMs) return;
    this.lastPulse = { source, ms };
    this.surroundings.signal({ type: 'visignal', id: 0, status: 'loss' });
  }

  private listenerFor(source: StreamNumber): ReaderListener {
    const { instances, started, surroundings } = this;
    const reads = ({ conf }: SnapshotTaker | ClipRecorder): boolean => this.sourceOf(conf.stream) === source;
    return {
      frame: (frame, format) => {
        for (const recorder of instances.recorders().filter(reads))
          recorder.frame(frame, format, {
            video: started.clips.has(recorder.conf.stream),
            audio: this.hasSound,
          });
      },
      picture: (jpeg) => {
        for (const taker of instances.takers().filter(reads))
          if (started.pictures.has(taker.conf.stream)) taker.picture(jpeg);
      },
      greyFrame: (cells) => this.motion?.see(cells),
      gap: () => {
        for (const user of [...instances.takers(), ...instances.recorders()].filter(reads)) user.gap();
        if (this.sourceOf(this.settings.motion?.stream ?? 2) === source) this.motion?.gap();
      },
      lost: (reason) => {
        surroundings.note('warning', `Stream ${source} is lost, and will be reconnected: ${reason}`);
        this.pulseLoss(source);
      },
      connected: () => surroundings.note('info', `Stream ${source} is connected`),
    };
  }
}
