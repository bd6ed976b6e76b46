import { Injectable } from '@nestjs/common';
import { DeploymentQueue, withdrawQueued, type DeploymentOrder } from '../deployments/index.ts';
import { Prisma, type Rollout, type Transaction } from '../platform/index.ts';

type Owner = Pick<Rollout, 'id' | 'templateId'>;

function among({ id }: Owner, positions: readonly number[]): Prisma.Sql {
  return Prisma.sql`"rolloutId" = ${id} AND position = ANY(${positions}::int[])`;
}

function deploymentsOf(rollout: Owner, positions: readonly number[]): Prisma.Sql {
  return Prisma.sql`id = ANY(ARRAY(SELECT "deploymentId" FROM "RolloutCamera" WHERE ${among(rollout, positions)}))`;
}

/**
 * Hands a rollout's cameras to the deployment queue, and takes them back. Values are looked up in a JSON object
 * and not joined: the planner's statistics never know a new rollout, and it would join in quadratic time.
 */
@Injectable()
export class Releases {
  constructor(private readonly queue: DeploymentQueue) {}

  async release(transaction: Transaction, rollout: Owner, positions: readonly number[]): Promise<void> {
    if (positions.length === 0) return;
    const orders = await transaction.$queryRaw<DeploymentOrder[]>`
      SELECT "cameraId", "rolloutId", ${rollout.templateId}::text AS "templateId", "versionId", source, "undoesId", "retriesLeft"
      FROM "RolloutCamera" WHERE ${among(rollout, positions)} ORDER BY position`;
    const ids = await this.queue.order(transaction, orders);
    const deployments = Object.fromEntries(orders.map(({ cameraId }, index) => [cameraId, ids[index]]));
    await transaction.$executeRaw`
      UPDATE "RolloutCamera" SET "deploymentId" = (${JSON.stringify(deployments)}::jsonb ->> "cameraId"::text)::int,
        releases = releases + 1, "firstReleasedAt" = coalesce("firstReleasedAt", now())
      WHERE ${among(rollout, positions)}`;
  }

  /** Makes queued cameras pending again. */
  async withdraw(transaction: Transaction, rollout: Owner, positions: readonly number[]): Promise<void> {
    if (positions.length === 0) return;
    const taken = await withdrawQueued(transaction, deploymentsOf(rollout, positions));
    const ids = taken.map(({ id }) => id);
    const retries = JSON.stringify(Object.fromEntries(taken.map(({ id, retriesLeft }) => [id, retriesLeft])));
    await transaction.$executeRaw`
      UPDATE "RolloutCamera" SET "retriesLeft" = (${retries}::jsonb ->> "deploymentId"::text)::int, "deploymentId" = NULL,
        releases = releases - 1, "firstReleasedAt" = CASE WHEN releases > 1 THEN "firstReleasedAt" END
      WHERE "rolloutId" = ${rollout.id} AND "deploymentId" = ANY(${ids}::int[])`;
  }

  /** For deployments that are past withdrawing: a stranded one would try again whenever its camera returns. */
  recall(transaction: Transaction, { id }: Owner): Promise<void> {
    return this.queue.recall(transaction, Prisma.sql`"rolloutId" = ${id}`);
  }

  /** Makes the cameras pending again, as if they had never been tried. */
  async reset(
    transaction: Transaction,
    rollout: Owner,
    positions: readonly number[],
    retries: number,
  ): Promise<void> {
    if (positions.length === 0) return;
    await this.queue.recall(transaction, deploymentsOf(rollout, positions));
    await transaction.$executeRaw`
      UPDATE "RolloutCamera"
      SET "deploymentId" = NULL, "retriesLeft" = ${retries}, releases = 0, "firstReleasedAt" = NULL, excused = false
      WHERE ${among(rollout, positions)}`;
  }

  async excuse(transaction: Transaction, rollout: Owner, positions: readonly number[]): Promise<void> {
    await transaction.$executeRaw`UPDATE "RolloutCamera" SET excused = true WHERE ${among(rollout, positions)}`;
  }
}
