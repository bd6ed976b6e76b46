import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { AlertRule } from '#contracts';
import { LogStore, readQuery } from '../../logs/index.ts';
import { Webhooks } from '../../notifications/index.ts';
import { Config, Database, Periodic, Problem, type SavedSearch } from '../../platform/index.ts';
import { nextAlertState, type Finding } from './alert-state.ts';

const inSeconds = (seconds: number): Date => new Date(Date.now() + seconds * 1000);

/** Checks the alerts of saved searches. However many processes do so, a change is announced once. */
@Injectable()
export class AlertWatch implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly store: LogStore,
    private readonly webhooks: Webhooks,
    private readonly periodic: Periodic,
    private readonly config: Config,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.sweep('checking alerts', 1000, async (stopping) => {
      const due = await this.db.savedSearch.findMany({
        where: { dueAt: { lte: new Date() } },
        orderBy: { dueAt: 'asc' },
      });
      for (const search of due) if (!stopping.aborted) await this.check(search);
    });
  }

  private async check(search: SavedSearch): Promise<void> {
    const { name, query, firingSince } = search;
    const { alertIntervalSeconds, searchTimeoutSeconds } = this.config.settings;
    // `dueAt` is also the lease. Another process or an edit moves it, and then this check counts for nothing.
    const leased = { name, dueAt: inSeconds(alertIntervalSeconds + 2 * searchTimeoutSeconds) };
    const claim = await this.db.savedSearch.updateMany({
      where: { name, dueAt: search.dueAt },
      data: leased,
    });
    if (claim.count === 0) return;

    const rule = AlertRule.parse(search.alert);
    let finding: Finding;
    try {
      finding = await this.look(query, rule);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      const data = { error: error.message, dueAt: inSeconds(4 * alertIntervalSeconds) };
      await this.db.savedSearch.updateMany({ where: leased, data });
      return;
    }
    const before = { firing: firingSince !== null, silentCameras: search.silentCameras };
    const { firing, silentCameras, notices } = nextAlertState(rule, before, finding);
    await this.db.$transaction(async (transaction) => {
      const { count } = await transaction.savedSearch.updateMany({
        where: leased,
        data: {
          firingSince: firing ? (firingSince ?? new Date()) : null,
          silentCameras: [...silentCameras],
          checkedAt: new Date(),
          dueAt: inSeconds(alertIntervalSeconds),
          error: null,
        },
      });
      if (count === 0) return;
      for (const { event, facts } of notices) {
        await this.webhooks.emit(event, { search: name, query, rule, ...facts }, transaction);
      }
    });
  }

  private async look(text: string, rule: AlertRule): Promise<Finding> {
    const [query, since] = [readQuery(text), inSeconds(-rule.seconds)];
    return rule.when === 'above'
      ? { count: await this.store.counts.total({ query, since }) }
      : { silentCameras: await this.store.counts.silentCameras(query, since) };
  }
}
