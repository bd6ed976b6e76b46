import { isDeepStrictEqual } from 'node:util';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { CameraError } from '#camera-client';
import type { DriftReport } from '#contracts';
import { recordSync, takeDriftChecks } from '../../cameras/index.ts';
import { asHeld, asProblem, Drivers, Refusal } from '../../drivers/index.ts';
import { Webhooks } from '../../notifications/index.ts';
import { Config, Database, Prisma, Problem, QueueName, Rounds, type Camera } from '../../platform/index.ts';
import { undisturbedSince } from '../undisturbed.ts';
import { driftColumns, needsRepair, readDrift } from './drift.ts';
import { Repairs } from './repairs.ts';

const CHECKS = new QueueName<{ cameraId: string }>('drift-checks');
const CONCURRENCY = 32;
const TICK_SECONDS = 1;

/** Reads each camera's files now and then, and compares them with what was deployed. */
@Injectable()
export class DriftWatch implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly drivers: Drivers,
    private readonly repairs: Repairs,
    private readonly rounds: Rounds,
    private readonly config: Config,
    private readonly webhooks: Webhooks,
  ) {}

  onApplicationBootstrap(): void {
    const interval = this.config.settings.driftIntervalSeconds;
    if (interval === 0) return;
    this.rounds.start({
      queue: CHECKS,
      concurrency: CONCURRENCY,
      pauseMs: TICK_SECONDS * 1000,
      due: () => this.takeDue(interval),
      visit: (id) => this.visit(id),
    });
  }

  async check(camera: Camera): Promise<DriftReport> {
    const { id, name, repairHeld } = camera;
    // Files that a deployment is changing would look like drift.
    const undisturbed = { id, ...undisturbedSince(new Date()) };
    const busy = new Problem(409, `A deployment to ${name} is in progress. Check again when it has ended.`);
    if ((await this.db.camera.count({ where: undisturbed })) === 0) throw busy;

    const drift = await this.read(camera);
    const repair = await this.db.$transaction(async (transaction) => {
      if (!(await recordSync(transaction, { ...undisturbed, repairHeld }, driftColumns(drift, repairHeld))))
        throw busy;
      const isRepaired = camera.driftPolicy === 'repair' && repairHeld === null && needsRepair(drift);
      const repair = isRepaired ? await this.repairs.orderAutomatic(transaction, camera) : null;
      if (drift.length > 0 && !isDeepStrictEqual(drift, camera.drift)) {
        await this.webhooks.emit('camera.drifted', { camera: name, drift, repair }, transaction);
      }
      return repair;
    });
    return { camera: name, drift, repair };
  }

  private async visit(id: string): Promise<void> {
    // Its login may have been refused since it was queued.
    const camera = await this.db.camera.findFirst({ where: { id, reach: { not: 'denied' } } });
    try {
      if (camera) await this.check(camera);
    } catch (error) {
      // The camera's state shows that it could not be read, and its turn comes again.
      if (!(error instanceof Problem)) throw error;
    }
  }

  private async read(camera: Camera): Promise<DriftReport['drift']> {
    const signal = this.rounds.stopping;
    const owned = await this.db.ownedFile.findMany({ where: { cameraId: camera.id } });
    try {
      return await this.drivers.visit(asHeld(camera), { signal }, (session) =>
        readDrift(session, camera, owned),
      );
    } catch (error) {
      if (!(error instanceof CameraError || error instanceof Refusal)) throw error;
      // Whatever it held, it can no longer be said to be in step. A factory reset may switch FTP off.
      if (!signal.aborted) await recordSync(this.db, { id: camera.id, sync: 'synced' }, { sync: 'unknown' });
      throw asProblem(camera, error, 502);
    }
  }

  /**
   * Takes the cameras that have waited longest, at twice the pace that one round per interval needs, so a
   * fleet that was deployed in one minute is not checked in one minute. A refused login is not repeated.
   */
  private takeDue(intervalSeconds: number): Promise<string[]> {
    const where = Prisma.sql`reach <> 'denied' AND EXISTS (SELECT FROM "Assignment" WHERE "cameraId" = c.id)`;
    return takeDriftChecks(this.db, { where, intervalSeconds, share: (2 * TICK_SECONDS) / intervalSeconds });
  }
}
