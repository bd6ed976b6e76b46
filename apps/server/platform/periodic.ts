import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Leadership } from './leadership.ts';
import { Log } from './log.ts';

type Chore = (stopping: AbortSignal) => Promise<void>;

const STANDBY_PAUSE_MS = 250;
const LEAST_PAUSE_AFTER_FAILURE_MS = 500;

/** Background chores. A chore never overlaps itself, outlives its own failures, and ends at shutdown. */
@Injectable()
export class Periodic implements OnModuleDestroy {
  private readonly abort = new AbortController();
  private readonly loops: Promise<void>[] = [];
  /** Fires at shutdown. */
  readonly stopping = this.abort.signal;

  constructor(
    private readonly leadership: Leadership,
    private readonly log: Log,
  ) {
    setMaxListeners(0, this.stopping);
  }

  /** For what this process holds. Runs the chore now, and again each time the pause has passed. */
  every(name: string, pauseMs: number, chore: Chore): void {
    this.loops.push(this.loop(name, pauseMs, chore, () => true));
  }

  /** The same for what the database holds, so one worker does it for all. Two must do no harm. */
  sweep(name: string, pauseMs: number, chore: Chore): void {
    if (!this.leadership.sought.includes('sweeps')) return;
    this.loops.push(this.loop(name, pauseMs, chore, () => this.leadership.holds('sweeps')));
  }

  async onModuleDestroy(): Promise<void> {
    this.abort.abort();
    await Promise.all(this.loops);
  }

  private async loop(name: string, pauseMs: number, chore: Chore, isOurs: () => boolean): Promise<void> {
    const signal = this.stopping;
    const run = (): Promise<number> =>
      chore(signal).then(
        () => pauseMs,
        (error: unknown) => {
          if (!signal.aborted) this.log.error(`${name} failed`, error);
          return Math.max(pauseMs, LEAST_PAUSE_AFTER_FAILURE_MS);
        },
      );
    while (!signal.aborted) {
      await sleep(isOurs() ? await run() : STANDBY_PAUSE_MS, undefined, { signal }).catch(() => undefined);
    }
  }
}
