import { setMaxListeners } from 'node:events';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import pLimit from 'p-limit';
import { CameraError } from '#camera-client';
import { CameraLinks } from '../cameras/camera-links.ts';
import { Config } from '../platform/config.ts';
import { Database } from '../platform/database/database.ts';
import { Log } from '../platform/log.ts';
import { Periodic } from '../platform/periodic.ts';
import { QueueName, Queues } from '../platform/queue/queues.ts';
import { CameraLog } from './camera-log.ts';
import { SYSLOG_TRUSTED_MS } from './handover.ts';
import { LogMasks, maskOf } from './log-masks.ts';
import { Ledger } from './storage/ledger.ts';

const POLLS = new QueueName<{ cameraId: string }>('log-polls');
const CONCURRENCY = 32;

/** Reads the logs of the cameras that have only their firmware. */
@Injectable()
export class LogPolling implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly stopping = new AbortController();
  private readonly refreshing = pLimit(CONCURRENCY);

  constructor(
    private readonly db: Database,
    private readonly links: CameraLinks,
    private readonly cameraLog: CameraLog,
    private readonly masks: LogMasks,
    private readonly ledger: Ledger,
    private readonly queues: Queues,
    private readonly periodic: Periodic,
    private readonly config: Config,
    private readonly log: Log,
  ) {
    setMaxListeners(0, this.stopping.signal);
  }

  onApplicationBootstrap(): void {
    const { logPollSeconds, logPollsPerSecond } = this.config.settings;
    if (logPollSeconds === 0) return;
    this.queues.work(POLLS, CONCURRENCY, ({ cameraId }) => this.poll(cameraId));
    this.periodic.every('queueing log polls', 1000, async () => {
      if (!this.queues.ready) return;
      const due = await this.ledger.claimPolls(logPollSeconds, logPollsPerSecond, SYSLOG_TRUSTED_MS);
      await this.queues.add(
        POLLS,
        due.map((cameraId) => ({ id: `poll-${cameraId}`, data: { cameraId } })),
      );
    });
  }

  onModuleDestroy(): void {
    this.stopping.abort();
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
    const { signal } = this.stopping;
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
      if (!(error instanceof CameraError || this.stopping.signal.aborted)) throw error;
    }
  }
}
