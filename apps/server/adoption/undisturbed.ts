import type { Camera, Transaction } from '../platform/database/database.ts';
import { Problem } from '../platform/http/problem.ts';

/** Files that a deployment changes meanwhile are not what the camera holds. */
export async function requireUndisturbed({ id, name }: Camera, since: Date, db: Transaction): Promise<void> {
  const where = { cameraId: id, OR: [{ finishedAt: null }, { finishedAt: { gte: since } }] };
  if ((await db.deployment.count({ where })) > 0) {
    throw new Problem(409, `A deployment to ${name} is under way. Try again when it has ended.`);
  }
}

/** No deployment to the camera can be ordered from here to the end of the transaction. */
export async function lockUndisturbed(camera: Camera, since: Date, transaction: Transaction): Promise<void> {
  await transaction.$executeRaw`SELECT 1 FROM "Camera" WHERE id = ${camera.id}::uuid FOR UPDATE`;
  await requireUndisturbed(camera, since, transaction);
}
