import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { DeploymentStep } from '#contracts';
import { Config } from '../platform/config.ts';
import { Database, type Camera } from '../platform/database/database.ts';
import { storable } from '../platform/database/storable.ts';
import { Problem } from '../platform/http/problem.ts';
import { errorMessage } from '../platform/log.ts';
import { MAX_FREE_CLAIMS } from './failure.ts';

export interface HeldCamera {
  /** As it is now that nothing else can change its files. */
  camera: Camera;
  /** Fires when the lock can no longer be kept. */
  signal: AbortSignal;
  note: (detail: string) => void;
}

/**
 * Has a camera to itself for work that is no deployment. The work takes a deployment's row, so deployments
 * queue behind it and the camera's history shows it. If the server dies, a worker ends the row as cut off.
 */
@Injectable()
export class CameraLock implements OnModuleDestroy {
  private readonly holds = new Set<AbortController>();

  constructor(
    private readonly db: Database,
    private readonly config: Config,
  ) {}

  onModuleDestroy(): void {
    for (const abort of this.holds) abort.abort();
  }

  async hold<T extends { changed: boolean }>(
    { id: cameraId, name }: Camera,
    work: (held: HeldCamera) => Promise<T>,
  ): Promise<T> {
    const [row] = await this.db.$queryRaw<{ id: number }[]>`
      INSERT INTO "Deployment" ("cameraId", lock, state, "retriesLeft", claims, "leaseUntil")
      VALUES (${cameraId}::uuid, ${cameraId}::uuid, 'inspecting', 0, ${MAX_FREE_CLAIMS}::int, now() + make_interval(secs => ${this.config.settings.leaseSeconds}))
      ON CONFLICT (lock) DO NOTHING RETURNING id`;
    if (!row) throw new Problem(409, `A deployment to ${name} is under way. Try again when it has ended.`);

    const abort = new AbortController();
    this.holds.add(abort);
    const giveUp = setTimeout(() => abort.abort(), (this.config.settings.leaseSeconds - 1) * 1000);
    const renew = async (): Promise<void> => {
      const renewed = await this.db.$executeRaw`
        UPDATE "Deployment" SET "leaseUntil" = now() + make_interval(secs => ${this.config.settings.leaseSeconds})
        WHERE id = ${row.id} AND claims = ${MAX_FREE_CLAIMS} AND lock IS NOT NULL`;
      if (renewed > 0 && this.holds.has(abort)) giveUp.refresh();
    };
    const renewal = setInterval(
      () => void renew().catch(() => undefined),
      this.config.settings.leaseSeconds * 200,
    );

    const steps: DeploymentStep[] = [];
    const note = (detail: string): void =>
      void steps.push({
        time: new Date().toISOString(),
        state: 'installing',
        ok: true,
        detail: storable(detail),
      });
    const end = async (outcome: {
      state: 'succeeded' | 'failed';
      changed?: boolean;
      cause?: string;
      reason?: string;
    }): Promise<void> => {
      this.holds.delete(abort);
      clearTimeout(giveUp);
      clearInterval(renewal);
      const data = { ...outcome, steps, lock: null, leaseUntil: null, dueAt: null, finishedAt: new Date() };
      await this.db.deployment.updateMany({ where: { id: row.id, claims: MAX_FREE_CLAIMS }, data });
    };
    try {
      const camera = await this.db.camera.findUniqueOrThrow({ where: { id: cameraId } });
      const result = await work({ camera, signal: abort.signal, note });
      await end({ state: 'succeeded', changed: result.changed });
      return result;
    } catch (error) {
      await end({ state: 'failed', cause: 'agent-install', reason: storable(errorMessage(error)) });
      throw error;
    }
  }
}
