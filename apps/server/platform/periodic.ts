import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Log } from './log.ts';

/** Background chores. A chore never overlaps itself, outlives its own failures, and ends at shutdown. */
@Injectable()
export class Periodic implements OnModuleDestroy {
  private readonly stopping = new AbortController();
  private readonly loops: Promise<void>[] = [];

  constructor(private readonly log: Log) {
    setMaxListeners(0, this.stopping.signal);
  }

  /** Runs the chore now, and again each time the pause has passed. */
  every(name: string, pauseMs: number, chore: (stopping: AbortSignal) => Promise<void>): void {
    const { signal } = this.stopping;
    const loop = async (): Promise<void> => {
      while (!signal.aborted) {
        await chore(signal).catch((error: unknown) => {
          if (!signal.aborted) this.log.error(`${name} failed`, error);
        });
        await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
      }
    };
    this.loops.push(loop());
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.loops);
  }
}
