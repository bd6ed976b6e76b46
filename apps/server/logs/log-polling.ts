import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import pLimit from 'p-limit';
import { CameraError } from '#camera-client';
import { CameraLinks } from '../cameras/camera-links.ts';
import { Config } from '../platform/config.ts';
import { Database } from '../platform/database/database.ts';
import { Log } from '../platform/log.ts';
import { QueueName } from '../platform/queue/queues.ts';
import { Rounds } from '../platform/queue/rounds.ts';
import { CameraLog } from './camera-log.ts';
import { SYSLOG_TRUSTED_MS } from './handover.ts';
import { LogMasks, maskOf } from './log-masks.ts';
import { Ledger } from './storage/ledger.ts';

const POLLS = new QueueName<{ cameraId: string }>('log-polls');
const CONCURRENCY = 32;

/** Reads the logs of the cameras that have only their firmware. */
@Injectable()
export class LogPolling implements OnApplicationBootstrap {
  private readonly refreshing = pLimit(CONCURRENCY);

  constructor(
    private readonly db: Database,
    private readonly links: CameraLinks,
    private readonly cameraLog: CameraLog,
    private readonly masks: LogMasks,
    private readonly ledger: Ledger,
    private readonly rounds: Rounds,
    private readonly config: Config,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    const { logPollSeconds, logPollsPerSecond } = this.config.settings;
    if (logPollSeconds === 0) return;
    this.rounds.start({
      queue: POLLS,
      concurrency: CONCURRENCY,
      pauseMs: 1000,
      due: () => this.ledger.claimPolls(logPollSeconds, logPollsPerSecond, SYSLOG_TRUSTED_MS),
      visit: (id) => this.poll(id),
    });
  }

  /** Reads these cameras' logs now. A camera that cannot be read is skipped. */
  async refresh(cameraIds: readonly string[]): Promise<void> {
    await this.refreshing.map(cameraIds, (cameraId) =>
      this.poll(cameraId).catch((error: unknown) => {
        this.log.error("a camera's log was not stored", error, { cameraId });
      }),
    );
  }

  /** A refused login is never repeated, since cameras lock an account out. */
  private async poll(id: string): Promise<void> {
    const signal = this.rounds.stopping;
    if (signal.aborted) return;
    const stored = await this.db.camera.findFirst({
      where: { id, runner: 'firmware', reach: { not: 'denied' }, unexpectedSerial: null },
    });
    if (!stored) return;
    try {
      const read = await this.links.use(
        stored,
        async (link) => {
          // This also measures the clock by which the lines are dated.
          const { camera } = await this.links.probe(link, signal);
          if (camera.unexpectedSerial !== null) return null;
          return { camera, readAt: new Date(), lines: await link.runner.readLog() };
        },
        signal,
      );
      if (!read) return;
      await this.cameraLog.record(read.camera, read, maskOf((await this.masks.secretsOf([id])).get(id)));
    } catch (error) {
      if (!(error instanceof CameraError || this.rounds.stopping.aborted)) throw error;
    }
  }
}
