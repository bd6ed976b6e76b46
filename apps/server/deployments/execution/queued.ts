import type { Prisma, Transaction } from '../../platform/index.ts';
import { nextState } from './transitions.ts';

// The two ways in which deployments end before a worker has taken them. Every other move needs a lease.

export const WITHDRAWN = 'Its rollout withdrew it before the next try.';

const ENDED = nextState('queued', 'fail');

/** Ends all that wait for this camera. */
export async function failQueued(
  transaction: Transaction,
  cameraId: string,
  cause: string,
  reason: string,
): Promise<void> {
  await transaction.deployment.updateMany({
    where: { cameraId, state: 'queued' },
    data: { state: ENDED, cause, reason, dueAt: null, finishedAt: new Date() },
  });
}

/**
 * Takes back the deployments that meet the condition, and returns them. One that a worker is just taking stays.
 * One that was never tried leaves no trace.
 */
export async function withdrawQueued(
  transaction: Transaction,
  which: Prisma.Sql,
): Promise<{ id: number; retriesLeft: number }[]> {
  const taken = await transaction.$queryRaw<{ id: number; retriesLeft: number }[]>`
    UPDATE "Deployment" SET state = ${ENDED}::"DeploymentState", cause = 'withdrawn', "dueAt" = NULL, "finishedAt" = now(),
      reason = concat_ws(' ', ${WITHDRAWN}::text, reason)
    WHERE id = ANY(ARRAY(
      SELECT id FROM "Deployment" WHERE state = 'queued' AND lock IS NULL AND ${which} FOR UPDATE SKIP LOCKED))
    RETURNING id, "retriesLeft"`;
  await transaction.$executeRaw`
    DELETE FROM "Deployment" WHERE id = ANY(${taken.map(({ id }) => id)}::int[]) AND claims = 0`;
  return taken;
}
