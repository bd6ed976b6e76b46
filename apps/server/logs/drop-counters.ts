import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { LogDrops } from '#contracts';
import { Periodic } from '../platform/index.ts';
import { IntakeRecords } from './records/intake-records.ts';

const PAUSE_MS = 1000;

/** Counts what was not stored, over all server processes and across restarts. */
@Injectable()
export class DropCounters implements OnApplicationBootstrap {
  private readonly unsaved = new Map<keyof LogDrops, number>();

  constructor(
    private readonly records: IntakeRecords,
    private readonly periodic: Periodic,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.every('saving log counters', PAUSE_MS, async () => {
      const counts = new Map([...this.unsaved].filter(([, count]) => count > 0));
      if (counts.size > 0) await this.records.addToCounters(counts);
      for (const [name, count] of counts) this.add(name, -count);
    });
  }

  add(name: keyof LogDrops, count = 1): void {
    this.unsaved.set(name, (this.unsaved.get(name) ?? 0) + count);
  }

  async totals(): Promise<LogDrops> {
    const zeros = Object.fromEntries(LogDrops.keyof().options.map((name) => [name, 0]));
    return LogDrops.parse({ ...zeros, ...(await this.records.counters()) });
  }
}
