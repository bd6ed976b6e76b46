import { recordSyncOfEach } from '../../cameras/index.ts';
import { isTaskPath, placementOf, type ReportedFiles } from '../../drivers/index.ts';
import type { Camera, Deployment, Secrets, Transaction } from '../../platform/index.ts';
import { driftColumns, findDrift } from '../drift/drift.ts';
import type { Desired } from '../planning/desired.ts';
import type { FileContents } from './file-contents.ts';
import { recordTaskSets } from './task-sets.ts';

/** A deployment that has succeeded, and what it found on the camera. */
export interface DeployedFiles {
  deployment: Deployment;
  camera: Camera;
  desired: Desired;
  before: ReportedFiles;
  /** What a rollback would put back. */
  replaced: readonly Buffer[];
}

async function recordAssignments(transaction: Transaction, all: readonly DeployedFiles[]): Promise<void> {
  const changes = all.flatMap(({ camera, desired }) =>
    desired.templates.map((template) => ({ ...template, cameraId: camera.id })),
  );
  await transaction.$executeRaw`
    WITH change AS (
      SELECT * FROM jsonb_to_recordset(${JSON.stringify(changes)}::jsonb)
        AS c("cameraId" uuid, "templateId" uuid, "versionId" uuid, content jsonb)
    ), removed AS (
      DELETE FROM "Assignment" a USING change c
      WHERE c."versionId" IS NULL AND a."cameraId" = c."cameraId" AND a."templateId" = c."templateId"
    )
    INSERT INTO "Assignment" ("cameraId", "templateId", "versionId", content)
    SELECT * FROM change WHERE "versionId" IS NOT NULL
    ON CONFLICT ("cameraId", "templateId") DO UPDATE SET "versionId" = excluded."versionId", content = excluded.content`;
  const undone = all.flatMap(({ deployment }) => deployment.undoesId ?? []);
  if (undone.length > 0)
    await transaction.$executeRaw`UPDATE "Deployment" SET undone = true WHERE id = ANY(${undone}::int[])`;
}

/** Records that cameras now hold their desired files: the assignments, the files we own, and what drift remains. */
export async function recordDeployedFiles(
  transaction: Transaction,
  { secrets, contents }: { secrets: Secrets; contents: FileContents },
  all: readonly DeployedFiles[],
): Promise<void> {
  if (all.length === 0) return;
  await recordAssignments(transaction, all);

  const cameras = all.map(({ deployment, camera, desired, before }) => {
    const owned = [...desired.records, ...desired.others];
    const files = new Map(before.files);
    for (const { path } of desired.owned) files.delete(path);
    for (const { path, bytes } of desired.files) files.set(path, bytes);
    const tasks = owned.flatMap(({ path, template }) => {
      const bytes = isTaskPath(path, before.taskDir) && files.get(path);
      return bytes ? { path, template, bytes } : [];
    });
    // Its runner has confirmed a reload, which ends the doubt that an abandoned deployment left.
    const hold =
      camera.repairHeld === 'restored' && deployment.templateId !== null ? camera.repairHeld : null;
    const change = {
      ...driftColumns(findDrift(owned, { ...before, files }), hold),
      ...(camera.heldBy !== null && { heldBy: placementOf(camera) }),
    };
    return { cameraId: camera.id, owned, tasks, secrets: desired.secrets, change };
  });
  await contents.keep(transaction, [
    ...all.flatMap(({ desired, replaced }) => [...desired.files.map(({ bytes }) => bytes), ...replaced]),
    ...cameras.flatMap(({ tasks }) => tasks.map(({ bytes }) => bytes)),
  ]);
  await transaction.ownedFile.deleteMany({ where: { cameraId: { in: all.map(({ camera }) => camera.id) } } });
  await transaction.ownedFile.createMany({ data: cameras.flatMap(({ owned }) => owned) });
  await recordTaskSets(transaction, secrets, cameras);
  await recordSyncOfEach(
    transaction,
    cameras.map(({ cameraId, change }) => ({ id: cameraId, change })),
  );
}
