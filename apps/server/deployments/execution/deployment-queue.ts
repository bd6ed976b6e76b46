import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import {
  Config,
  Database,
  errorMessage,
  Log,
  Periodic,
  QueueName,
  Queues,
  type Prisma,
  type Transaction,
} from '../../platform/index.ts';
import type { Source } from '../content/content.ts';
import type { AssignmentChange } from '../planning/desired-state.ts';
import { READY } from './lease.ts';

export const DEPLOYMENTS = new QueueName<{ deploymentId: number }>('deployments');

const SWEEP_PAUSE_MS = 500;
/** The queue holds only the head of the line. The rest waits in the database. */
const WINDOW = 1000;

export interface DeploymentOrder extends AssignmentChange {
  cameraId: string;
  rolloutId: number | null;
  source: Source | null;
  undoesId: number | null;
  retriesLeft: number;
}

/** Deployments are rows first. This makes a job of each row that is ready, as often as it takes. */
@Injectable()
export class DeploymentQueue implements OnApplicationBootstrap {
  private readonly sentAt = new Map<string, number>();

  constructor(
    private readonly db: Database,
    private readonly queues: Queues,
    private readonly periodic: Periodic,
    private readonly config: Config,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.sweep('queueing deployments', SWEEP_PAUSE_MS, () => this.sweep());
  }

  /** Returns the new deployments' ids, in the order given. Call `hurry` after the commit. */
  async order(transaction: Transaction, orders: readonly DeploymentOrder[]): Promise<number[]> {
    // An operator who asks again has probably mended what held the camera up.
    await transaction.$executeRaw`UPDATE "Deployment" SET "dueAt" = now()
      WHERE state = 'stranded' AND lock = ANY(${orders.map(({ cameraId }) => cameraId)}::uuid[])`;
    const rows = await transaction.$queryRaw<{ id: number }[]>`
      INSERT INTO "Deployment" ("cameraId", "rolloutId", "templateId", "versionId", source, "undoesId", "retriesLeft")
      SELECT "cameraId", "rolloutId", "templateId", "versionId", source, "undoesId", "retriesLeft"
      FROM json_populate_recordset(NULL::"Deployment", ${JSON.stringify(orders)}::json) RETURNING id`;
    return rows.map(({ id }) => id);
  }

  /** Those that have begun may finish or be undone, but none of them begins another try. */
  async recall(transaction: Transaction, which: Prisma.Sql): Promise<void> {
    await transaction.$executeRaw`
      UPDATE "Deployment" SET recalled = true WHERE "finishedAt" IS NULL AND NOT recalled AND ${which}`;
  }

  /** Sweeps now. If that fails, the next regular sweep makes up for it. */
  hurry(): void {
    this.sweep().catch((error: unknown) => this.log.debug('a sweep failed', { error: errorMessage(error) }));
  }

  private async sweep(): Promise<void> {
    if (!this.queues.ready) return;
    const ready = await this.db.$queryRaw<{ id: number; claims: number }[]>`
      SELECT id, claims FROM "Deployment" d WHERE ${READY} ORDER BY lock IS NULL, "dueAt", id LIMIT ${WINDOW}`;
    const now = performance.now();
    // A job that has not started after this long may have been lost with the queue's data.
    const resendMs = (this.config.settings.leaseSeconds * 2000) / 3;
    for (const [id, time] of this.sentAt) if (now - time > resendMs) this.sentAt.delete(id);
    // With the claim count in its id, a dead worker's job does not stand in the way of the next one.
    const jobs = ready
      .map(({ id, claims }) => ({ id: `deployment-${id}-${claims}`, data: { deploymentId: id } }))
      .filter(({ id }) => !this.sentAt.has(id));
    for (const { id } of jobs) this.sentAt.set(id, now);
    try {
      await this.queues.add(DEPLOYMENTS, jobs);
    } catch (error) {
      for (const { id } of jobs) this.sentAt.delete(id);
      throw error;
    }
  }
}
