import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { CameraError } from '#camera-client';
import { fileProtocolOf } from '../cameras/index.ts';
import { DeployedSecrets } from '../deployments/index.ts';
import { Drivers, type CameraSession } from '../drivers/index.ts';
import { CameraLog, IntakeRecords, SYSLOG_TRUSTED_MS } from '../logs/index.ts';
import { Config, Database, QueueName, Rounds } from '../platform/index.ts';

const POLLS = new QueueName<{ cameraId: string }>('log-polls');
const CONCURRENCY = 32;

/** Reads the logs of the cameras that have only their firmware. */
@Injectable()
export class LogPolling implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly drivers: Drivers,
    private readonly cameraLog: CameraLog,
    private readonly masks: DeployedSecrets,
    private readonly records: IntakeRecords,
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
      due: () => this.records.claimPolls(logPollSeconds, logPollsPerSecond, SYSLOG_TRUSTED_MS),
      visit: (id) => this.poll(id),
    });
  }

  /** A camera that cannot be read is skipped. A refused login is never repeated, since cameras lock an account out. */
  async poll(id: string): Promise<void> {
    const { stopping } = this.rounds;
    const camera = await this.db.camera.findFirst({
      where: { id, runner: 'firmware', reach: { not: 'denied' }, unexpectedSerial: null },
    });
    try {
      // The firmware's log is at the camera's own address, also while its delivery still names an agent.
      const direct = camera && { ...camera, delivery: fileProtocolOf(camera) };
      if (direct) await this.drivers.visit(direct, { signal: stopping }, (session) => this.read(session));
    } catch (error) {
      if (!(error instanceof CameraError || stopping.aborted)) throw error;
    }
  }

  private async read(session: CameraSession): Promise<void> {
    // This also measures the clock by which the lines are dated.
    const { camera } = await session.probe();
    const reading = camera.unexpectedSerial === null && (await session.readLog());
    if (reading) await this.cameraLog.record(camera, reading, await this.masks.maskFor(camera.id));
  }
}
