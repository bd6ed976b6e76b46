import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { CameraError } from '#camera-client';
import { CameraLinks } from '../cameras/camera-links.ts';
import { Config } from '../platform/config.ts';
import { Database, type Camera } from '../platform/database/database.ts';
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
  constructor(
    private readonly db: Database,
    private readonly links: CameraLinks,
    private readonly cameraLog: CameraLog,
    private readonly masks: LogMasks,
    private readonly ledger: Ledger,
    private readonly rounds: Rounds,
    private readonly config: Config,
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

  /**
   * Stores a firmware camera's log up to this moment, unless another device answers. Throws `CameraError`.
   * `isProbed` tells that the row has the outcome of a probe of just now.
   */
  async read(stored: Camera, isProbed = false): Promise<void> {
    const signal = this.rounds.stopping;
    const read = await this.links.use(
      stored,
      async (link) => {
        // This also measures the clock by which the lines are dated.
        const camera = isProbed ? stored : (await this.links.probe(link, signal)).camera;
        if (camera.unexpectedSerial !== null) return null;
        return { camera, readAt: new Date(), lines: await link.runner.readLog() };
      },
      signal,
    );
    if (!read) return;
    await this.cameraLog.record(
      read.camera,
      read,
      maskOf((await this.masks.secretsOf([stored.id])).get(stored.id)),
    );
  }

  /** A camera that cannot be read is skipped. A refused login is never repeated, since cameras lock an account out. */
  async poll(id: string): Promise<void> {
    const { stopping } = this.rounds;
    const camera = await this.db.camera.findFirst({
      where: { id, runner: 'firmware', reach: { not: 'denied' }, unexpectedSerial: null },
    });
    try {
      if (camera) await this.read(camera);
    } catch (error) {
      if (!(error instanceof CameraError || stopping.aborted)) throw error;
    }
  }
}
