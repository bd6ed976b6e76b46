import { patchRows, type Camera, type Prisma, type Transaction } from '../platform/index.ts';

// How a camera's files compare with what was deployed. Deployments find that out, and store it through these.

export type SyncColumns = Pick<
  Prisma.CameraUpdateManyMutationInput,
  'sync' | 'drift' | 'driftCheckedAt' | 'repairHeld' | 'heldBy'
>;

/** False if no camera meets `where`. */
export async function recordSync(
  db: Transaction,
  where: Prisma.CameraWhereInput & { id: string },
  data: SyncColumns,
): Promise<boolean> {
  return (await db.camera.updateMany({ where, data })).count > 0;
}

/** For many cameras in one statement. */
export async function recordSyncOfEach(
  db: Transaction,
  cameras: readonly { id: string; change: Partial<Pick<Camera, keyof SyncColumns>> }[],
): Promise<void> {
  await patchRows(db, 'Camera', cameras);
}

/**
 * Marks this share of the fleet as checked for drift now, and returns their ids. It takes the cameras that have
 * waited longest, if that is over `intervalSeconds`, and which meet a condition on the camera `c`.
 */
export async function takeDriftChecks(
  db: Transaction,
  { where, intervalSeconds, share }: { where: Prisma.Sql; intervalSeconds: number; share: number },
): Promise<string[]> {
  const due = await db.$queryRaw<{ id: string }[]>`
    UPDATE "Camera" SET "driftCheckedAt" = now() WHERE id IN (
      SELECT id FROM "Camera" c WHERE ${where}
        AND ("driftCheckedAt" IS NULL OR "driftCheckedAt" < now() - make_interval(secs => ${intervalSeconds}))
      ORDER BY "driftCheckedAt" NULLS FIRST
      LIMIT (SELECT ceil(${share}::float8 * count(*)) FROM "Camera")
      FOR NO KEY UPDATE SKIP LOCKED)
    RETURNING id`;
  return due.map(({ id }) => id);
}
