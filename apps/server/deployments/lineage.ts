import { Prisma, type Transaction } from '../platform/database/database.ts';

/**
 * The newest rollout that has moved the camera on since the deployment `d`, and has not been rolled back there.
 * It goes by the order of deployments, since a later rollout may well bring the same version again.
 */
export const MOVED_ON_BY = Prisma.sql`(SELECT max(later."rolloutId") FROM "Deployment" later
  WHERE later."cameraId" = d."cameraId" AND later.id > d.id AND later."templateId" = d."templateId"
    AND later.moved AND NOT later.undone AND later."undoesId" IS NULL)`;

export async function movedOnSince(db: Transaction, deploymentId: number): Promise<number | null> {
  const [row] = await db.$queryRaw<{ rollout: number | null }[]>`
    SELECT ${MOVED_ON_BY} AS rollout FROM "Deployment" d WHERE id = ${deploymentId}`;
  return row?.rollout ?? null;
}
