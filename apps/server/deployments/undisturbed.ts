import { Problem, type Camera, type Prisma, type Transaction } from '../platform/index.ts';

/** Cameras that no deployment has changed since then. Files that one changes meanwhile are not what the camera holds. */
export function undisturbedSince(time: Date): Pick<Prisma.CameraWhereInput, 'deployments'> {
  return { deployments: { none: { OR: [{ finishedAt: null }, { finishedAt: { gte: time } }] } } };
}

export function deploymentInProgress(name: string): Problem {
  return new Problem(409, `A deployment to ${name} is in progress. Try again when it has ended.`);
}

export async function requireUndisturbed({ id, name }: Camera, since: Date, db: Transaction): Promise<void> {
  if ((await db.camera.count({ where: { id, NOT: undisturbedSince(since) } })) > 0) {
    throw deploymentInProgress(name);
  }
}

/** No deployment to the camera can be ordered from here to the end of the transaction. */
export async function lockUndisturbed(camera: Camera, since: Date, transaction: Transaction): Promise<void> {
  await transaction.$executeRaw`SELECT 1 FROM "Camera" WHERE id = ${camera.id}::uuid FOR UPDATE`;
  await requireUndisturbed(camera, since, transaction);
}
