import type { Source } from '../deployments/index.ts';
import type { Rollout, Transaction } from '../platform/index.ts';

export interface Member {
  cameraId: string;
  wave: number;
  versionId: string | null;
  source: Source | undefined;
  /** The deployment that it rolls back. */
  undoesId?: number;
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
  const rows = members.map((member, index) => ({ ...member, position: index + 1 }));
  await transaction.$executeRaw`
    INSERT INTO "RolloutCamera"
      ("rolloutId", position, "cameraId", wave, "versionId", source, "undoesId", "supersededBy", "retriesLeft")
    SELECT ${rolloutId}::int, (SELECT coalesce(max(position), 0) FROM "RolloutCamera" WHERE "rolloutId" = ${rolloutId}) + m.position,
      m."cameraId", m.wave, m."versionId", m.source, m."undoesId", m."supersededBy", ${retries}::int
    FROM json_populate_recordset(NULL::"RolloutCamera", ${JSON.stringify(rows)}::json) m
    WHERE (SELECT true FROM "Camera" WHERE id = m."cameraId" FOR KEY SHARE)`;
}

/**
 * Earlier rollouts of the template lose those of these cameras that have not taken them, so the newest wins.
 * A rollback keeps its cameras until they really get something newer, as this rollout may never reach them.
 */
export async function supersede(
  transaction: Transaction,
  { id, templateId }: Pick<Rollout, 'id' | 'templateId'>,
  cameraIds: readonly string[],
): Promise<void> {
  const unfinished = await transaction.$queryRaw<{ id: number }[]>`
    SELECT id FROM "Rollout" WHERE "templateId" = ${templateId}::uuid AND id < ${id} AND "undoesId" IS NULL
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
    WHERE "rolloutId" IN (SELECT id FROM "Rollout" WHERE "templateId" = ${templateId}::uuid AND "undoesId" IS NULL AND state IN ('running', 'paused'))
      AND "cameraId" = ANY(${cameraIds}::uuid[]) AND "supersededBy" IS NULL AND "deploymentId" IS NULL
    GROUP BY 1 ORDER BY 1`;
}

/** A second rollback takes over those of its cameras that an earlier one still waits for. */
export async function transferToRollback(
  transaction: Transaction,
  undoesId: number,
  to: number,
  cameraIds: readonly string[],
): Promise<void> {
  await transaction.$executeRaw`
    WITH lost AS (
      UPDATE "RolloutCamera" SET "supersededBy" = ${to}
      WHERE "rolloutId" = ANY(ARRAY(SELECT id FROM "Rollout" WHERE "undoesId" = ${undoesId} AND id < ${to}))
        AND "supersededBy" IS NULL AND "cameraId" = ANY(${cameraIds}::uuid[])
      RETURNING "rolloutId")
    UPDATE "Rollout" SET "dueAt" = now(), checkpoint = checkpoint || '{"transferred": true}'
    WHERE id IN (SELECT "rolloutId" FROM lost)`;
}
