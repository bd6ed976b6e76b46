import type { Rollout, Transaction } from '../platform/database/database.ts';

export interface Member {
  cameraId: string;
  wave: number;
  versionId: string | null;
  supersededBy?: number | null;
}

/**
 * Whatever changes a rollout first takes its template's lock, until the end of the transaction. So any number
 * of servers may take steps, and rollouts that contend for a camera do so one after the other.
 */
export async function lockTemplate(transaction: Transaction, templateId: string): Promise<void> {
  await transaction.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('camfleet rollouts'), hashtext(${templateId}))`;
}

/** Appends the cameras to the rollout, in this order. One that was removed meanwhile is left out. */
export async function addMembers(
  transaction: Transaction,
  rolloutId: number,
  members: readonly Member[],
  retries: number,
): Promise<void> {
  await transaction.$executeRaw`
    INSERT INTO "RolloutCamera" ("rolloutId", position, "cameraId", wave, "versionId", "supersededBy", "retriesLeft")
    SELECT ${rolloutId}::int, (SELECT coalesce(max(position), 0) FROM "RolloutCamera" WHERE "rolloutId" = ${rolloutId}) + n,
      camera, wave, version, newer, ${retries}::int
    FROM unnest(${members.map(({ cameraId }) => cameraId)}::uuid[], ${members.map(({ wave }) => wave)}::int[],
      ${members.map(({ versionId }) => versionId)}::uuid[],
      ${members.map(({ supersededBy }) => supersededBy ?? null)}::int[]) WITH ORDINALITY AS m(camera, wave, version, newer, n)
    WHERE (SELECT true FROM "Camera" WHERE id = camera FOR KEY SHARE)`;
}

/** Earlier rollouts of the template lose those of these cameras that have not taken them, so the newest wins. */
export async function supersede(
  transaction: Transaction,
  { id, templateId }: Pick<Rollout, 'id' | 'templateId'>,
  cameraIds: readonly string[],
): Promise<void> {
  const unfinished = await transaction.$queryRaw<{ id: number }[]>`
    SELECT id FROM "Rollout" WHERE "templateId" = ${templateId}::uuid AND id < ${id}
      AND state NOT IN ('cancelled', 'rolled_back') AND ("dueAt" IS NOT NULL OR (progress #>> '{counts,total}')::int >
        (progress #>> '{counts,succeeded}')::int + (progress #>> '{counts,superseded}')::int)`;
  if (unfinished.length === 0) return;
  await transaction.$executeRaw`
    WITH lost AS (
      UPDATE "RolloutCamera" rc SET "supersededBy" = ${id}
      WHERE "rolloutId" = ANY(${unfinished.map((older) => older.id)}::int[]) AND "supersededBy" IS NULL
        AND "cameraId" = ANY(${cameraIds}::uuid[])
        AND (SELECT state FROM "Deployment" WHERE id = rc."deploymentId") IS DISTINCT FROM 'succeeded'
      RETURNING "rolloutId")
    UPDATE "Rollout" SET "dueAt" = now() WHERE id IN (SELECT "rolloutId" FROM lost)`;
}

/** How many of these cameras each live rollout of the template has yet to release. */
export function overlaps(
  db: Transaction,
  templateId: string,
  cameraIds: readonly string[],
): Promise<{ rollout: number; cameras: number }[]> {
  return db.$queryRaw`
    SELECT "rolloutId" AS rollout, count(*)::int AS cameras FROM "RolloutCamera"
    WHERE "rolloutId" IN (SELECT id FROM "Rollout" WHERE "templateId" = ${templateId}::uuid AND state IN ('running', 'paused'))
      AND "cameraId" = ANY(${cameraIds}::uuid[]) AND "supersededBy" IS NULL AND "deploymentId" IS NULL
    GROUP BY 1 ORDER BY 1`;
}

/**
 * The cameras that the rollout moved, each with the version that it held before. One that a later rollout has
 * moved on, or is about to, stays with that rollout.
 */
export function membersToUndo(
  db: Transaction,
  { id, templateId }: Pick<Rollout, 'id' | 'templateId'>,
): Promise<Member[]> {
  return db.$queryRaw`
    SELECT "cameraId", 1 AS wave, previous AS "versionId", coalesce(awaited, CASE WHEN moved THEN latest END) AS "supersededBy"
    FROM (
      SELECT rc."cameraId", rc.position, d."previousVersionId" AS previous, holds.version,
        holds.version IS DISTINCT FROM rc."versionId" AS moved,
        (SELECT max("rolloutId") FROM "Deployment"
          WHERE "cameraId" = rc."cameraId" AND "templateId" = ${templateId}::uuid AND state = 'succeeded') AS latest,
        (SELECT max(other."rolloutId") FROM "RolloutCamera" other
          WHERE other."cameraId" = rc."cameraId" AND other."rolloutId" > ${id} AND other."supersededBy" IS NULL
            AND (SELECT "templateId" = ${templateId}::uuid AND state IN ('running', 'paused') FROM "Rollout" WHERE id = other."rolloutId")
            AND (SELECT "finishedAt" FROM "Deployment" WHERE id = other."deploymentId") IS NULL) AS awaited
      FROM "RolloutCamera" rc JOIN "Deployment" d ON d.id = rc."deploymentId",
        LATERAL (SELECT (SELECT "versionId" FROM "Assignment"
          WHERE "cameraId" = rc."cameraId" AND "templateId" = ${templateId}::uuid) AS version) holds
      WHERE rc."rolloutId" = ${id} AND d.state = 'succeeded' AND d."previousVersionId" IS DISTINCT FROM rc."versionId"
    ) taken
    WHERE version IS DISTINCT FROM previous OR awaited IS NOT NULL ORDER BY position`;
}

/** A second rollback takes over whatever the first still waits for. */
export async function handOver(transaction: Transaction, from: number, to: number): Promise<void> {
  await transaction.rolloutCamera.updateMany({
    where: { rolloutId: from, supersededBy: null },
    data: { supersededBy: to },
  });
  await transaction.rollout.updateMany({ where: { id: from }, data: { dueAt: new Date() } });
}
