import { rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { reasonOf } from '../core/log.ts';
import { backoffMs } from '../core/random.ts';
import type { Driver } from './output-drivers.ts';

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;

export interface OutputOptions {
  index: number;
  drive: Driver;
  /** A file that exists while the output may be on, so that the next agent can release it. */
  mark: string;
  changed(on: boolean): void;
  warn(message: string): void;
}

/** One digital output. It is on while any call holds it. */
export class Output {
  private holds = 0;
  /** Unknown after a switch that failed: it may have worked all the same. */
  private level: 'on' | 'off' | 'unknown' = 'off';
  private switching: Promise<unknown> = Promise.resolve();
  private failures = 0;
  private retry: NodeJS.Timeout | undefined;

  constructor(private readonly options: OutputOptions) {}

  /** Holds it for that long, or until `end` is aborted. */
  async hold(durationMs: number, end: AbortSignal): Promise<void> {
    this.holds++;
    try {
      await this.settle();
      await sleep(durationMs, undefined, { signal: end });
    } catch (error) {
      await this.letGo().catch(() => undefined);
      throw error;
    }
    await this.letGo();
  }

  /** For an output that a killed agent had left on. */
  async release(): Promise<void> {
    this.level = 'unknown';
    await this.settle().catch(() => undefined);
  }

  /** After the holds have ended. */
  async close(): Promise<void> {
    await this.settle().catch(() => undefined);
    clearTimeout(this.retry);
  }

  private letGo(): Promise<void> {
    this.holds--;
    return this.settle();
  }

  /** One switch at a time, each to the level that is wanted by then. */
  private settle(): Promise<void> {
    const done = this.switching.then(() => this.switchTo(this.holds > 0));
    this.switching = done.catch(() => undefined);
    return done;
  }

  private async switchTo(on: boolean): Promise<void> {
    const { options } = this;
    const level = on ? 'on' : 'off';
    if (this.level === level) return;
    clearTimeout(this.retry);
    this.level = 'unknown';
    if (on) this.note(() => writeFileSync(options.mark, ''));
    try {
      await options.drive(on);
    } catch (error) {
      const message = `Cannot switch output ${options.index} ${level}: ${reasonOf(error)}`;
      if (!on) this.retryRelease(message);
      throw new Error(message, { cause: error });
    }
    this.level = level;
    this.failures = 0;
    if (!on) this.note(() => rmSync(options.mark, { force: true }));
    options.changed(on);
  }

  /** A siren must not stay on, so this goes on until it works. */
  private retryRelease(message: string): void {
    if (this.failures === 0) this.options.warn(`${message}. The agent keeps trying.`);
    const waitMs = backoffMs(this.failures++, FIRST_RETRY_MS, LONGEST_RETRY_MS, Math.random);
    this.retry = setTimeout(() => void this.settle().catch(() => undefined), waitMs);
  }

  private note(write: () => void): void {
    try {
      write();
    } catch {
      // A full disk must not keep an alarm from sounding. The spool reports it.
    }
  }
}
