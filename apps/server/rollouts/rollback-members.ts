import { MOVED_ON_BY, type ContentChange, type Source } from '../deployments/index.ts';
import type { Transaction } from '../platform/index.ts';
import type { Member } from './membership.ts';

interface Moved {
  cameraId: string;
  undoesId: number;
  versionId: string | null;
  supersededBy: number | null;
  change: ContentChange | null;
  isSameVersion: boolean;
}

/** A deployment of an earlier release has no change on record. A template that it installed can still be removed. */
function sourceOf({ change, versionId, isSameVersion }: Moved): Source {
  if (change ?? versionId === null)
    return { kind: 'previous', before: change?.before ?? null, found: change?.found ?? [] };
  return { kind: isSameVersion ? 'not-kept' : 'version' };
}

/** These cameras of a rollout, each with what it held before. One that a later rollout has moved on stays with that. */
export async function rollbackMembers(
  db: Transaction,
  rolloutId: number,
  positions: readonly number[],
): Promise<Member[]> {
  const rows = await db.$queryRaw<Moved[]>`
    SELECT rc."cameraId", d.id AS "undoesId", d."previousVersionId" AS "versionId", d.change - 'after' AS change,
      d."previousVersionId" IS NOT DISTINCT FROM d."versionId" AS "isSameVersion", ${MOVED_ON_BY} AS "supersededBy"
    FROM "RolloutCamera" rc JOIN "Deployment" d ON d.id = rc."deploymentId"
    WHERE rc."rolloutId" = ${rolloutId} AND rc.position = ANY(${positions}::int[]) ORDER BY rc.position`;
  return rows.map((row) => {
    const { cameraId, undoesId, versionId, supersededBy } = row;
    return { cameraId, wave: 1, undoesId, versionId, supersededBy, source: sourceOf(row) };
  });
}

/** What the history of the rollout says of its rollback. */
export function describeRollback(id: number, members: readonly Member[]): string {
  const byVersion = members.filter(({ source }) => source?.kind !== 'previous').length;
  if (byVersion === 0) return `Rollout ${id} restores the files that each camera had.`;
  const which = byVersion === members.length ? 'these cameras' : `${byVersion} of these cameras`;
  return `Rollout ${id} rolls back by version, with current values: an earlier release of camfleet changed ${which}, and kept no files.`;
}
