import { mkdir } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { formatFileName } from '#task-file';
import { ClipBuffer, type ClipLimits, type Cut } from './clip-buffer.ts';
import { numberAfter, numberAfterNewest } from './clip-numbers.ts';
import type { ClipConf } from './confs.ts';
import type { ClipFormat } from './connection.ts';
import { clipFileArguments } from './ffmpeg-arguments.ts';
import type { Ffmpeg } from './ffmpeg.ts';
import { exists, publish } from './media-files.ts';
import { Readiness } from './readiness.ts';
import type { Surroundings } from './surroundings.ts';
import type { Frame } from './transport-stream.ts';

const WRITE_DEADLINE_MS = 60_000;
const MAX_UNWRITTEN_CLIPS = 8;
/** How long a trigger waits for a stream, beyond `TIME_OUT`. */
const PATIENCE_MS = 5000;

export interface RecorderOptions {
  sequential: boolean;
  bufferBytes: number;
  ffmpeg: Ffmpeg;
  surroundings: Pick<Surroundings, 'wallMs' | 'note'>;
}

/** The clip that is being recorded. */
interface Recording {
  fromMs: number;
  /** For its name: the trigger, or the start of a sequential clip. */
  epochMs: number | undefined;
  patience?: NodeJS.Timeout;
}

/** One instance of `event_media_clip` (guide §6.2). */
export class ClipRecorder {
  private buffer = new ClipBuffer('video');
  private format: ClipFormat | undefined;
  private recording: Recording | undefined;
  private readonly limits: ClipLimits;
  private readonly readiness = new Readiness();
  private writing: Promise<void> = Promise.resolve();
  private readonly unwritten = new Map<Cut, number>();
  /** Unknown until a clip has been written: the folder may be on a share that is mounted late. */
  private sequence: number | undefined;
  private lastFile: string | undefined;
  private lastTrouble: string | undefined;

  constructor(
    readonly conf: ClipConf,
    readonly options: RecorderOptions,
  ) {
    this.limits = { lengthMs: conf.lengthMs, maxBytes: conf.maxBytes };
    if (options.sequential) this.recording = { fromMs: -Infinity, epochMs: undefined };
  }

  /** `sources` tells what `setup_video` and `setup_audio` have started. */
  frame(frame: Frame, format: ClipFormat, sources: Record<Frame['track'], boolean>): void {
    const { conf } = this;
    const leader = conf.video ? 'video' : 'audio';
    if (!conf[frame.track] || !sources[frame.track] || !sources[leader]) return;
    if (this.buffer.leader !== leader) this.buffer = new ClipBuffer(leader);
    const { buffer, recording, options } = this;
    this.format = format;
    buffer.add(frame);
    if (recording) {
      if (buffer.newestMs !== undefined) recording.epochMs ??= Date.now();
      this.cutIfDue(buffer.heldBytes > options.bufferBytes);
    } else if (buffer.isStart(frame)) buffer.keepFrom(frame.ms - conf.preEventMs);
    buffer.keepWithin(options.bufferBytes);
  }

  /** A clip that is under way ends here, with what it has. */
  gap(): void {
    this.cutIfDue(true);
    this.buffer = new ClipBuffer(this.buffer.leader);
    if (this.recording) this.recording.fromMs = -Infinity;
    if (this.recording && this.options.sequential) this.recording.epochMs = undefined;
  }

  /** A trigger during a recording is part of that recording. */
  trigger(): void {
    if (this.recording) return;
    const giveUp = (): void => {
      if (this.buffer.newestMs !== undefined) return;
      this.recording = undefined;
      this.fail(new Error('The stream gave nothing to record.'));
    };
    this.readiness.reset();
    this.lastFile = undefined;
    this.recording = {
      fromMs: this.buffer.startBefore(this.conf.preEventMs, this.limits),
      epochMs: Date.now(),
      patience: setTimeout(giveUp, this.conf.timeoutMs + PATIENCE_MS),
    };
  }

  get isTriggered(): boolean {
    return this.recording !== undefined || this.unwritten.size > 0;
  }

  async wait(end: AbortSignal): Promise<boolean> {
    const { lastFile } = this;
    if (lastFile && !(await exists(lastFile)) && lastFile === this.lastFile) this.readiness.reset();
    return this.readiness.wait(this.conf.timeoutMs, end);
  }

  async stop(): Promise<void> {
    this.gap();
    clearTimeout(this.recording?.patience);
    this.recording = undefined;
    await this.writing;
    this.readiness.settle(new Error('The recording was stopped.'));
  }

  private cutIfDue(endsNow: boolean): void {
    const { buffer, recording, format } = this;
    const cut = recording && buffer.cut(recording.fromMs, this.limits, endsNow);
    if (!cut || !format) return;
    clearTimeout(recording.patience);
    this.recording = undefined;
    if (this.options.sequential) {
      const epochMs = Date.now() - Math.max(0, (buffer.newestMs ?? 0) - cut.nextMs);
      this.recording = { fromMs: cut.nextMs, epochMs: cut.losesFrames ? undefined : epochMs };
      buffer.continueAfter(cut);
      if (cut.losesFrames)
        this.complain('MAX_FILE_SIZE is reached before the next key frame, so there are gaps.');
    }
    if (cut.frames.some(({ ms }) => ms >= recording.fromMs))
      this.save(cut, format, recording.epochMs ?? Date.now());
    else if (!this.options.sequential)
      this.save({ ...cut, hiddenMs: 0 }, format, recording.epochMs ?? Date.now());
  }

  private save(cut: Cut, format: ClipFormat, epochMs: number): void {
    const { bufferBytes, surroundings } = this.options;
    const waitingBytes = [...this.unwritten.values()].reduce((sum, bytes) => sum + bytes, 0);
    if (this.unwritten.size >= MAX_UNWRITTEN_CLIPS || waitingBytes > bufferBytes)
      return this.fail(new Error('A clip is lost: the disk does not keep up.'));

    const wallMs = surroundings.wallMs(epochMs);
    this.unwritten.set(
      cut,
      cut.frames.reduce((sum, { packets }) => sum + packets.length, 0),
    );
    this.writing = this.writing
      .then(() => this.store(cut, format, wallMs))
      .finally(() => this.unwritten.delete(cut))
      .then(
        (path) => {
          if (!cut.losesFrames) this.lastTrouble = undefined;
          if (this.isTriggered) return;
          this.lastFile = path;
          this.readiness.settle('ready');
        },
        (error: unknown) => this.fail(error as Error),
      );
  }

  private async store(cut: Cut, format: ClipFormat, wallMs: number): Promise<string> {
    const { folder, fileName } = this.conf;
    // Numbers that come round are how a sequential recording keeps its size.
    const replaces = this.options.sequential && fileName.parts.some((part) => 'sequenceWidth' in part);
    const sequence = this.sequence ?? (replaces ? await numberAfterNewest(folder, fileName) : 0);
    const name = formatFileName(fileName, wallMs, sequence);
    const path = await publish({ folder, name, extension: '.mp4', replaces }, (draft) =>
      this.write(cut, format, draft),
    );
    this.sequence = numberAfter(sequence, fileName);
    return path;
  }

  private async write({ frames, hiddenMs }: Cut, format: ClipFormat, path: string): Promise<void> {
    await mkdir(this.conf.folder, { recursive: true });
    const video = this.conf.video ? format.videoCodec : null;
    const audio = frames.some(({ track }) => track === 'audio');
    const { child, ended } = this.options.ffmpeg.start(
      clipFileArguments({ video, audio, hiddenMs }, path),
      0,
    );
    const deadline = setTimeout(() => child.kill('SIGKILL'), WRITE_DEADLINE_MS);
    if (child.stdin)
      Readable.from([...format.tables(), ...frames.map(({ packets }) => packets)]).pipe(child.stdin);
    const complaint = await ended;
    clearTimeout(deadline);
    if (complaint !== null) throw new Error(complaint.replaceAll(`file:${path}`, 'the file'));
  }

  private fail(error: Error): void {
    // A sequential recording would tell the same with every clip.
    this.complain(this.options.sequential ? error.message.replace(/ \S+\.mp4:/, ' a clip:') : error.message);
    if (!this.isTriggered) this.readiness.settle(error);
  }

  private complain(trouble: string): void {
    if (trouble !== this.lastTrouble)
      this.options.surroundings.note('error', `Clip ${this.conf.name}: ${trouble}`);
    this.lastTrouble = trouble;
  }
}
