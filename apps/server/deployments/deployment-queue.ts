import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { DEFAULT_RETRIES } from '#contracts';
import { Database, type Transaction } from '../platform/database/database.ts';
import { errorMessage, Log } from '../platform/log.ts';
import { Periodic } from '../platform/periodic.ts';
import { QueueName, Queues } from '../platform/queue/queues.ts';
import { READY } from './claim.ts';
import type { AssignmentChange } from './desired-state.ts';

export const DEPLOYMENTS = new QueueName<{ deploymentId: number }>('deployments');

const SWEEP_PAUSE_MS = 500;
/** The queue holds only the head of the line. The rest waits in the database. */
const WINDOW = 1000;
/** A job that has not been taken up after this long may have been lost with the queue's data. */
const RESEND_MS = 8000;

export interface DeploymentOrder extends AssignmentChange {
  rolloutId: number | null;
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
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.sweep('queueing deployments', SWEEP_PAUSE_MS, () => this.sweep());
  }

  /** Returns the new deployments' ids. Call `hurry` after the commit. */
  async order(transaction: Transaction, cameraIds: string[], order: DeploymentOrder): Promise<number[]> {
    const { rolloutId, templateId, versionId, retriesLeft } = order;
    // An operator who asks again has probably mended what held the camera up.
    await transaction.$executeRaw`UPDATE "Deployment" SET "dueAt" = now()
      WHERE state = 'stranded' AND lock = ANY(${cameraIds}::uuid[])`;
    const rows = await transaction.$queryRaw<{ id: number }[]>`
      INSERT INTO "Deployment" ("cameraId", "rolloutId", "templateId", "versionId", "retriesLeft")
      SELECT unnest(${cameraIds}::uuid[]), ${rolloutId}::int, ${templateId}::uuid, ${versionId}::uuid, ${retriesLeft}::int
      RETURNING id`;
    return rows.map(({ id }) => id);
  }

  /** A deployment of what the camera is already assigned. */
  async orderRepair(transaction: Transaction, cameraId: string): Promise<number> {
    const repair = { rolloutId: null, templateId: null, versionId: null, retriesLeft: DEFAULT_RETRIES };
    const [id] = await this.order(transaction, [cameraId], repair);
    if (id === undefined) throw new Error('The repair was not stored.');
    return id;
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
    for (const [id, time] of this.sentAt) if (now - time > RESEND_MS) this.sentAt.delete(id);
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
