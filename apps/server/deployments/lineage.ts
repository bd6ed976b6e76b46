import { Prisma, type Transaction } from '../platform/index.ts';

/** The deployment `later` of the same template came after `d`, is no rollback, and has not been rolled back. */
const SINCE = Prisma.sql`later."cameraId" = d."cameraId" AND later.id > d.id AND later."templateId" = d."templateId"
  AND NOT later.undone AND later."undoesId" IS NULL`;

/**
 * The newest rollout that has moved the camera on since the deployment `d`, and has not been rolled back there.
 * It goes by the order of deployments, since a later rollout may well bring the same version again.
 */
export const MOVED_ON_BY = Prisma.sql`(SELECT max(later."rolloutId") FROM "Deployment" later
  WHERE ${SINCE} AND later.moved)`;

/**
 * Why the rollout `rollbackId` may no longer undo this deployment, or null. A rollout that began after the rollback
 * has the last word even where it changed nothing: it has reported that the camera holds its files.
 */
export async function whySuperseded(
  db: Transaction,
  deploymentId: number,
  rollbackId: number | null,
): Promise<string | null> {
  const [row] = await db.$queryRaw<{ undone: boolean; newer: number | null }[]>`
    SELECT d.undone, greatest(${MOVED_ON_BY}, (SELECT max(later."rolloutId") FROM "Deployment" later
      WHERE ${SINCE} AND later.state = 'succeeded' AND later."rolloutId" > ${rollbackId}::int)) AS newer
    FROM "Deployment" d WHERE id = ${deploymentId}`;
  if (row?.undone) return 'Another rollback has restored its files.';
  return row?.newer ? `Rollout ${row.newer} replaced this change.` : null;
}
