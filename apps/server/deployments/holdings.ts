import { recordTaskSets } from '../explain/record-task-sets.ts';
import type { Deployment, Transaction } from '../platform/database/database.ts';
import { patchRows } from '../platform/database/patch-rows.ts';
import { sha256, type Secrets } from '../platform/secrets.ts';
import type { Desired } from './desired-state.ts';
import { driftColumns, findDrift, type Reported } from './reported-state.ts';

/** A deployment that has succeeded, and what it found on the camera. */
export interface Holdings {
  deployment: Deployment;
  desired: Desired;
  before: Reported;
}

/** Records that cameras now hold their desired files: the assignments, the files we own, and what drift remains. */
export async function recordHoldings(
  transaction: Transaction,
  secrets: Secrets,
  all: readonly Holdings[],
): Promise<void> {
  if (all.length === 0) return;
  const changes = all.map(({ deployment: { cameraId, templateId, versionId } }) => ({
    cameraId,
    templateId,
    versionId,
  }));
  await transaction.$executeRaw`
    WITH change AS (
      SELECT * FROM json_to_recordset(${JSON.stringify(changes)}::json) AS c("cameraId" uuid, "templateId" uuid, "versionId" uuid)
    ), removed AS (
      DELETE FROM "Assignment" a USING change c
      WHERE c."versionId" IS NULL AND a."cameraId" = c."cameraId" AND a."templateId" = c."templateId"
    )
    INSERT INTO "Assignment" ("cameraId", "templateId", "versionId") SELECT * FROM change WHERE "versionId" IS NOT NULL
    ON CONFLICT ("cameraId", "templateId") DO UPDATE SET "versionId" = excluded."versionId"`;

  const cameras = all.map(({ deployment: { cameraId }, desired, before }) => {
    const owned = desired.files.map((file) => ({
      cameraId,
      path: file.path,
      sha256: sha256(file.bytes),
      executable: file.executable,
      template: file.template,
      sealedSecrets: file.secrets.length > 0 ? secrets.seal(JSON.stringify(file.secrets)) : null,
    }));
    const files = new Map(before.files);
    for (const { path } of desired.owned) files.delete(path);
    for (const { path, bytes } of desired.files) files.set(path, bytes);
    return { id: cameraId, owned, change: driftColumns(findDrift(owned, { ...before, files })) };
  });
  await transaction.ownedFile.deleteMany({ where: { cameraId: { in: cameras.map(({ id }) => id) } } });
  await transaction.ownedFile.createMany({ data: cameras.flatMap(({ owned }) => owned) });
  await recordTaskSets(
    transaction,
    secrets,
    all.map(({ deployment: { cameraId }, desired }) => ({ cameraId, desired })),
  );
  await patchRows(
    transaction,
    'Camera',
    cameras.map(({ id, change }) => ({ id, change })),
  );
}
