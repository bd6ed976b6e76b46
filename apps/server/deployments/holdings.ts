import type { Deployment, Transaction } from '../platform/database/database.ts';
import { sha256, type Secrets } from '../platform/secrets.ts';
import type { Desired } from './desired-state.ts';
import { driftColumns, findDrift, type Reported } from './reported-state.ts';

/** Records that a camera now holds the desired files: its assignment, the files we own, and what drift remains. */
export async function recordHoldings(
  transaction: Transaction,
  secrets: Secrets,
  { cameraId, templateId, versionId }: Deployment,
  desired: Desired,
  before: Reported,
): Promise<void> {
  if (templateId !== null && versionId === null) {
    await transaction.assignment.deleteMany({ where: { cameraId, templateId } });
  } else if (templateId !== null && versionId !== null) {
    await transaction.assignment.upsert({
      where: { cameraId_templateId: { cameraId, templateId } },
      create: { cameraId, templateId, versionId },
      update: { versionId },
    });
  }

  const owned = desired.files.map((file) => ({
    cameraId,
    path: file.path,
    sha256: sha256(file.bytes),
    executable: file.executable,
    template: file.template,
    sealedSecrets: file.secrets.length > 0 ? secrets.seal(JSON.stringify(file.secrets)) : null,
  }));
  if (desired.owned.length > 0) await transaction.ownedFile.deleteMany({ where: { cameraId } });
  await transaction.ownedFile.createMany({ data: owned });

  const files = new Map(before.files);
  for (const { path } of desired.owned) files.delete(path);
  for (const { path, bytes } of desired.files) files.set(path, bytes);
  const data = driftColumns(findDrift(owned, { ...before, files }));
  await transaction.camera.updateMany({ where: { id: cameraId }, data });
}
