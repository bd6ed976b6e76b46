import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { LogStatus } from '#contracts';
import { Audit, type Actor } from '../access/index.ts';
import { Database, Periodic, readSetting, writeSetting } from '../platform/index.ts';
import { DropCounters } from './drop-counters.ts';
import { DAY_MS, LogStore } from './log-store.ts';
import { IntakeRecords } from './records/intake-records.ts';

const SETTING = 'logRetentionDays';
const USUAL_DAYS = 30;
const EXPIRY_PAUSE_MS = 300_000;

/** Keeps the log within its days. Any number of processes may do so at once. */
@Injectable()
export class LogExpiry implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly store: LogStore,
    private readonly records: IntakeRecords,
    private readonly counters: DropCounters,
    private readonly audit: Audit,
    private readonly periodic: Periodic,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.sweep('expiring logs', EXPIRY_PAUSE_MS, () => this.expire());
  }

  async status(): Promise<LogStatus> {
    return {
      retentionDays: await this.retentionDays(),
      days: await this.store.days.list(),
      dropped: await this.counters.totals(),
    };
  }

  async keepFor(actor: Actor, days: number): Promise<LogStatus> {
    await this.db.$transaction(async (transaction) => {
      await writeSetting(transaction, SETTING, String(days));
      await this.audit.record(
        actor,
        { action: 'logs.retention', subject: 'logs', detail: { days } },
        transaction,
      );
    });
    await this.expire();
    return this.status();
  }

  /** Every entry since this time is still there. */
  async keptSince(): Promise<Date> {
    return new Date((Math.floor(Date.now() / DAY_MS) - (await this.retentionDays())) * DAY_MS);
  }

  private async retentionDays(): Promise<number> {
    return Number((await readSetting(this.db, SETTING)) ?? USUAL_DAYS);
  }

  private async expire(): Promise<void> {
    await this.store.days.dropBefore((await this.keptSince()).getTime() / DAY_MS);
    await this.records.dropOldReceipts();
  }
}
