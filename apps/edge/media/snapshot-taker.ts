import { mkdir, open, stat, writeFile, type FileHandle } from 'node:fs/promises';
import { formatFileName } from '#task-file';
import { bare } from '../node/system-errors.ts';
import type { SnapshotConf } from './confs.ts';
import { publish } from './media-files.ts';
import { Readiness } from './readiness.ts';
import type { Surroundings } from './surroundings.ts';

/** Pictures come one a second, as the guide's file names and timeouts suppose. */
const INTERVAL_MS = 1000;
/** How long a capture waits for its next picture, if `TIME_OUT` is shorter. */
const LEAST_PATIENCE_MS = 5000;

/** The work of one trigger. It lasts until its folder is removed. */
interface Capture {
  /** Held open, so that a new folder of the same name cannot get its inode and pass for it. */
  folder: FileHandle;
  before: Buffer[];
  triggeredMs: number;
  /** How many pictures are still to come. */
  missing: number;
  count: number;
  lastMs: number | undefined;
  unwrittenBytes: number;
  patience: NodeJS.Timeout;
}

/** One instance of `event_media_snapshot` (guide §6.1). */
export class SnapshotTaker {
  private recent: Buffer[] = [];
  private capture: Capture | undefined;
  private readonly readiness = new Readiness();
  /** Whatever touches the folder takes its turn here. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    readonly conf: SnapshotConf,
    private readonly bufferBytes: number,
    private readonly surroundings: Pick<Surroundings, 'wallMs' | 'note'>,
  ) {}

  picture(jpeg: Buffer): void {
    if (this.capture && this.capture.missing > 0) this.take(this.capture, jpeg);
    this.recent.push(jpeg);
    let bytes = this.recent.reduce((sum, { length }) => sum + length, 0);
    while (this.recent.length > this.conf.before || bytes > this.bufferBytes)
      bytes -= this.recent.shift()?.length ?? 0;
  }

  gap(): void {
    if (this.capture) this.writeBefore(this.capture);
    this.recent = [];
  }

  /** A trigger during a capture is part of that capture. */
  trigger(): Promise<void> {
    return this.inTurn(async () => {
      const { folder, after, timeoutMs } = this.conf;
      await this.rearm();
      if (this.capture && this.capture.missing > 0) return;
      if (this.capture)
        throw new Error(`No pictures are taken until ${folder}, with the last ones, is removed.`);
      const handle = await mkdir(folder, { recursive: true })
        .then(() => open(folder))
        .catch((error: unknown) => {
          throw new Error(`Cannot make the folder ${folder}: ${bare(error).message}.`, { cause: error });
        });
      const giveUp = (): void => {
        this.writeBefore(capture);
        this.fail(capture, new Error(`The stream gave ${capture.count} of the pictures.`));
      };
      const capture: Capture = {
        folder: handle,
        before: [...this.recent],
        triggeredMs: Date.now(),
        missing: after + 1,
        count: 0,
        lastMs: undefined,
        unwrittenBytes: 0,
        patience: setTimeout(giveUp, Math.max(timeoutMs + 2 * INTERVAL_MS, LEAST_PATIENCE_MS) * 2),
      };
      this.capture = capture;
      this.readiness.reset();
    });
  }

  /** The trigger's own picture is up to a second away, which the guide's `POS_TRIG_NUM × 2` may not cover. */
  async wait(end: AbortSignal): Promise<boolean> {
    await this.inTurn(() => this.rearm());
    return this.readiness.wait(this.conf.timeoutMs + (this.capture ? INTERVAL_MS : 0), end);
  }

  get isTriggered(): boolean {
    return this.capture !== undefined;
  }

  async stop(): Promise<void> {
    if (this.capture) this.capture.missing = 0;
    await this.inTurn(() => this.endCapture());
    this.readiness.settle(new Error('The snapshot was stopped.'));
  }

  private take(capture: Capture, jpeg: Buffer): void {
    const now = Date.now();
    const next = (capture.lastMs ?? -Infinity) + INTERVAL_MS;
    // By the count rather than by arrival, which could put two pictures into one second.
    const ms = Math.abs(now - next) < 2 * INTERVAL_MS || now < next ? next : now;
    this.writeBefore(capture, ms);
    if (capture.unwrittenBytes > this.bufferBytes)
      return this.fail(capture, new Error('The disk does not keep up.'));
    this.write(capture, jpeg, ms);
    capture.lastMs = ms;
    capture.patience.refresh();
    if (--capture.missing > 0) return;
    clearTimeout(capture.patience);
    void this.inTurn(() => {
      if (this.capture === capture && capture.missing === 0) this.readiness.settle('ready');
    });
  }

  /** They wait for the next picture, whose time names them, unless the stream fails first. */
  private writeBefore(capture: Capture, nextMs = capture.triggeredMs): void {
    const before = capture.before.splice(0);
    before.forEach((early, index) =>
      this.write(capture, early, nextMs - (before.length - index) * INTERVAL_MS),
    );
  }

  private write(capture: Capture, jpeg: Buffer, epochMs: number): void {
    const { folder, fileName } = this.conf;
    const name = formatFileName(fileName, this.surroundings.wallMs(epochMs), capture.count++);
    capture.unwrittenBytes += jpeg.length;
    void this.inTurn(async () => {
      // A script that gave up and removed the folder must not find these pictures in its next one.
      await this.rearm();
      if (this.capture === capture)
        await publish({ folder, name, extension: '.jpg' }, (path) => writeFile(path, jpeg));
      capture.unwrittenBytes -= jpeg.length;
    }).catch((error: unknown) => this.fail(capture, error as Error));
  }

  private fail(capture: Capture, error: Error): void {
    if (this.capture !== capture || capture.missing < 0) return;
    capture.missing = -1;
    clearTimeout(capture.patience);
    this.surroundings.note('error', `Snapshot ${this.conf.name}: ${error.message}`);
    if (capture.count === 0) void this.inTurn(() => this.endCapture());
    this.readiness.settle(error);
  }

  private async rearm(): Promise<void> {
    if (!this.capture) return;
    const isThere = await Promise.all([this.capture.folder.stat(), stat(this.conf.folder)]).then(
      ([held, found]) => held.ino === found.ino && held.dev === found.dev && held.nlink > 0,
      () => false,
    );
    if (isThere) return;
    await this.endCapture();
    this.readiness.reset();
  }

  private async endCapture(): Promise<void> {
    const { capture } = this;
    this.capture = undefined;
    clearTimeout(capture?.patience);
    await capture?.folder.close().catch(() => undefined);
  }

  private inTurn(work: () => void | Promise<void>): Promise<void> {
    const done = this.queue.then(work);
    this.queue = done.catch(() => undefined);
    return done;
  }
}
