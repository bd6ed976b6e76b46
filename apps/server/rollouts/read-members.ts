import type { RolloutSettings } from '#contracts';
import { byName } from '#contracts/name-order';
import { CALLS_IN } from '../cameras/index.ts';
import { MOVED_ON_BY } from '../deployments/index.ts';
import { Prisma, type Transaction } from '../platform/index.ts';
import type { Checkpoint } from './step/checkpoint.ts';
import { OFFLINE_CAUSES, statusOf, type Cohort, type Facts } from './step/member-status.ts';

export interface Subject {
  id: number;
  settings: RolloutSettings;
  checkpoint: Checkpoint;
  rollback: object | null;
}

export interface MemberEntry extends Cohort {
  name: string;
  state: Facts['state'];
  cause: string | null;
  reason: string | null;
  changed: boolean;
  warnings: string[] | null;
  deployment: number | null;
  supersededBy: number | null;
}

/** The rollout's camera `rc` has the deployment `d`, which failed for its being offline. */
export const WENT_OFFLINE = Prisma.sql`d.state = 'failed' AND d.cause = ANY(${OFFLINE_CAUSES}::text[])`;

/** A camera that answers and then fails again is left alone for twice as long each time, up to an hour. */
const IS_BACK = Prisma.sql`d."finishedAt" < now() - make_interval(secs => 2 ^ least(rc.releases - 1, 12))
  AND (SELECT CASE WHEN ${CALLS_IN}
      THEN (SELECT online AND "seenAt" > d."finishedAt" FROM "Agent" WHERE "cameraId" = c.id)
      ELSE c.reach <> 'offline' AND c."contactedAt" > d."finishedAt" END
    FROM "Camera" c WHERE c.id = rc."cameraId")`;

/** A deployment that was withdrawn leaves its camera as if it had not been released. */
const MEMBERS = Prisma.sql`"RolloutCamera" rc
  LEFT JOIN "Deployment" d ON d.id = rc."deploymentId" AND d.cause IS DISTINCT FROM 'withdrawn'
  LEFT JOIN "Camera" c ON c.id = rc."cameraId"`;

/** The deployment `own` was abandoned, and neither a repair nor a deployment of its template has succeeded since. */
const ABANDONED = Prisma.sql`state = 'failed' AND cause = 'abandoned' AND NOT EXISTS (
  SELECT FROM "Deployment" later WHERE later."cameraId" = own."cameraId" AND later.id > own.id
    AND later.kind = 'files' AND later.state = 'succeeded' AND coalesce(later."templateId" = own."templateId", true))`;

/** Until a rollback is asked for, a rollout's record stays as it was, whatever comes after it. */
function movedOnBy({ rollback }: Subject): Prisma.Sql {
  return rollback
    ? Prisma.sql`CASE WHEN d.moved AND NOT d.undone THEN ${MOVED_ON_BY} END`
    : Prisma.sql`NULL::int`;
}

function facts(rollout: Subject): Prisma.Sql {
  const { id, settings } = rollout;
  const among = (which: Prisma.Sql): Prisma.Sql =>
    Prisma.sql`rc."cameraId" = ANY(ARRAY(SELECT "cameraId" FROM "Deployment" own WHERE "rolloutId" = ${id} AND ${which}))`;
  const stranded = among(Prisma.sql`state = 'stranded'`);
  return Prisma.sql`rc.wave, rc.excused, d.state, d.lock IS NOT NULL AS held,
    d.state = 'stranded' AND d."retriesLeft" > 0 AS "hasRetries", d.changed IS TRUE AS changed,
    CASE WHEN ${WENT_OFFLINE} THEN CASE
      WHEN rc."firstReleasedAt" < now() - make_interval(secs => ${settings.offlineSeconds}) THEN 'overdue'
      WHEN ${settings.offline === 'fail' ? Prisma.sql`false` : IS_BACK} THEN 'back' ELSE 'away' END END AS absence,
    rc."supersededBy" IS NOT NULL AS superseded, d.undone IS TRUE AS undone, d.moved IS TRUE AS moved,
    ${movedOnBy(rollout)} IS NOT NULL OR d.cause IS NOT DISTINCT FROM 'superseded' AS "movedOn", ${stranded} AS stranded,
    ${stranded} OR ${among(ABANDONED)} AS unsettled`;
}

/** One query and a few rows, however many cameras. The cameras' own rows are read only if a setting needs them. */
export async function readCohorts(db: Transaction, rollout: Subject): Promise<Cohort[]> {
  const { labelLimits, windows, offline } = rollout.settings;
  const labels = labelLimits.map(({ label }) => Prisma.sql`c.labels ->> ${label}::text`);
  const rows = await db.$queryRaw<(Facts & Omit<Cohort, 'status'>)[]>`
    SELECT ${facts(rollout)}, ${windows.length > 0 ? Prisma.sql`c."timeZone"` : Prisma.sql`'UTC'::text`} AS "timeZone",
      ${labels.length > 0 ? Prisma.sql`jsonb_build_array(${Prisma.join(labels)})` : Prisma.sql`'[]'::jsonb`} AS labels,
      json_agg(rc.position) AS positions
    FROM ${MEMBERS}
    WHERE rc."rolloutId" = ${rollout.id} GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15`;
  return rows.map((row) => ({ ...row, status: statusOf(row, offline, rollout.checkpoint.closed) }));
}

/** Each camera by name, as a cohort of its own. */
export async function readMembers(db: Transaction, rollout: Subject): Promise<MemberEntry[]> {
  const rows = await db.$queryRaw<(Facts & MemberEntry & { position: number })[]>`
    SELECT ${facts(rollout)}, rc.position, c.name, d.cause, d.reason, d.warnings, d.id AS deployment,
      coalesce(${movedOnBy(rollout)}, rc."supersededBy") AS "supersededBy"
    FROM ${MEMBERS}
    WHERE rc."rolloutId" = ${rollout.id}`;
  const { settings, checkpoint } = rollout;
  return rows.sort(byName).map((row) =>
    Object.assign(row, {
      status: statusOf(row, settings.offline, checkpoint.closed),
      positions: [row.position],
      timeZone: 'UTC',
      labels: [],
    }),
  );
}
