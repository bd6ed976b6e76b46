import { setMaxListeners } from 'node:events';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import pLimit from 'p-limit';
import { CameraError } from '#camera-client';
import { CameraLinks } from '../cameras/camera-links.ts';
import { Database } from '../platform/database/database.ts';
import { Log } from '../platform/log.ts';
import { CameraLog } from './camera-log.ts';
import { LogMasks } from './log-masks.ts';

const CONCURRENCY = 32;

/** Reads the logs of the cameras that have only their firmware. */
@Injectable()
export class LogPolling implements OnModuleDestroy {
  private readonly stopping = new AbortController();
  private readonly refreshing = pLimit(CONCURRENCY);

  constructor(
    private readonly db: Database,
    private readonly links: CameraLinks,
    private readonly cameraLog: CameraLog,
    private readonly masks: LogMasks,
    private readonly log: Log,
  ) {
    setMaxListeners(0, this.stopping.signal);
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
      if (read) await this.cameraLog.record(read.camera, read, (await this.masks.of([id]))(id));
    } catch (error) {
      if (!(error instanceof CameraError || this.stopping.signal.aborted)) throw error;
    }
  }
}
