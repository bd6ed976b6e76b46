import { Injectable, Module, type OnApplicationBootstrap } from '@nestjs/common';
import { Broker } from '../platform/broker/broker.ts';
import { Config } from '../platform/config.ts';
import { Database } from '../platform/database/database.ts';
import { errorMessage, Log } from '../platform/log.ts';
import { Periodic } from '../platform/periodic.ts';
import { Secrets } from '../platform/secrets.ts';
import { LOGINS_DUE } from './logins-due.ts';

const PAUSE_MS = 30_000;
const PAGE = 100;
/** A broker that has no way to take accounts is not asked for ever. */
const MOST_FAILURES = 10;

interface Login {
  cameraId: string;
  sealedBrokerPassword: string | null;
}

/** After a restore, gives an external broker the agents' logins. Those that it has already stay as they are. */
@Injectable()
export class RestoredLogins implements OnApplicationBootstrap {
  private failures = 0;

  constructor(
    private readonly config: Config,
    private readonly db: Database,
    private readonly secrets: Secrets,
    private readonly broker: Broker,
    private readonly periodic: Periodic,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    if (this.config.settings.mqttUrl === undefined) return;
    this.periodic.sweep('restoring broker logins', PAUSE_MS, async (stopping) => {
      if (this.failures >= MOST_FAILURES || !this.broker.ready) return;
      try {
        while (!stopping.aborted && (await this.grantPage(stopping))) this.failures = 0;
      } catch (error) {
        const next = ++this.failures < MOST_FAILURES ? 'soon' : 'at the next start';
        this.log.warn(`the broker did not take the restored logins; trying again ${next}`, {
          error: errorMessage(error),
        });
      }
    });
  }

  /** False when nothing is left to do. */
  private async grantPage(stopping: AbortSignal): Promise<boolean> {
    const where = { key: LOGINS_DUE };
    const due = await this.db.setting.findUnique({ where });
    if (!due) return false;
    const select = { cameraId: true, sealedBrokerPassword: true };
    const page = await this.db.agent.findMany({
      where: { sealedBrokerPassword: { not: null }, ...(due.value && { cameraId: { gt: due.value } }) },
      orderBy: { cameraId: 'asc' },
      take: PAGE,
      select,
    });
    if (page.length === 0) {
      await this.db.setting.deleteMany({ where });
      this.log.info("the broker has the restored agents' logins");
      return false;
    }
    for (const login of page) {
      await this.grant(login);
      // A login that was ended or changed in the meantime must not come back.
      const now = await this.db.agent.findUnique({ where: { cameraId: login.cameraId }, select });
      if (now?.sealedBrokerPassword !== login.sealedBrokerPassword) {
        await this.broker.revoke(login.cameraId);
        if (now) await this.grant(now);
      }
      if (stopping.aborted) return false;
    }
    await this.db.setting.updateMany({ where, data: { value: page.at(-1)?.cameraId } });
    return true;
  }

  private async grant({ cameraId, sealedBrokerPassword: sealed }: Login): Promise<void> {
    if (sealed !== null) await this.broker.grant(cameraId, this.secrets.unseal(sealed));
  }
}

@Module({ providers: [RestoredLogins] })
export class BackupModule {}
