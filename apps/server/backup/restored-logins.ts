import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import {
  Broker,
  Config,
  Database,
  deleteSetting,
  errorMessage,
  Log,
  Periodic,
  readSetting,
  Secrets,
  writeSetting,
} from '../platform/index.ts';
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
        this.log.warn(`the broker did not accept the restored logins; trying again ${next}`, {
          error: errorMessage(error),
        });
      }
    });
  }

  /** False when nothing is left to do. */
  private async grantPage(stopping: AbortSignal): Promise<boolean> {
    const after = await readSetting(this.db, LOGINS_DUE);
    if (after === undefined) return false;
    const select = { cameraId: true, sealedBrokerPassword: true };
    const page = await this.db.agent.findMany({
      where: { sealedBrokerPassword: { not: null }, ...(after && { cameraId: { gt: after } }) },
      orderBy: { cameraId: 'asc' },
      take: PAGE,
      select,
    });
    if (page.length === 0) {
      await deleteSetting(this.db, LOGINS_DUE);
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
    await writeSetting(this.db, LOGINS_DUE, page.at(-1)?.cameraId ?? after);
    return true;
  }

  private async grant({ cameraId, sealedBrokerPassword: sealed }: Login): Promise<void> {
    if (sealed !== null) await this.broker.grant(cameraId, this.secrets.unseal(sealed));
  }
}
