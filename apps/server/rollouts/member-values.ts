import { Injectable, type OnModuleInit } from '@nestjs/common';
import { FixedValues } from '../deployments/index.ts';
import { Database, Prisma, type Camera, type Rollout, type Transaction } from '../platform/index.ts';
import { lockTemplate } from './membership.ts';

/** The two cases in which a rollout fixes a camera's values after its start. */
@Injectable()
export class MemberValues implements OnModuleInit {
  constructor(
    private readonly db: Database,
    private readonly fixedValues: FixedValues,
  ) {}

  /** A rollout that an earlier release began has no values. It gets those of the first start after the upgrade. */
  async onModuleInit(): Promise<void> {
    const live = await this.db.rollout.findMany({
      where: {
        undoesId: null,
        versionId: { not: null },
        OR: [{ finishedAt: null }, { dueAt: { not: null } }],
      },
    });
    for (const rollout of live) {
      await this.db.$transaction(async (transaction) => {
        await lockTemplate(transaction, rollout.templateId);
        await this.fix(transaction, rollout, Prisma.sql`source IS NULL`);
        if (rollout.sealedGroupValues !== null || !(rollout.settings as { continuous?: boolean }).continuous)
          return;
        const members = await transaction.camera.findMany({
          where: { rollouts: { some: { rolloutId: rollout.id } } },
        });
        const sealedGroupValues = await this.fixedValues.fixGroups(
          transaction,
          members,
          rollout.versionId ?? '',
        );
        await transaction.rollout.updateMany({ where: { id: rollout.id }, data: { sealedGroupValues } });
      });
    }
  }

  /** For a retry of cameras whose values rendered nothing, or were never fixed. Returns their number. */
  renewUnusable(
    transaction: Transaction,
    rollout: Pick<Rollout, 'id' | 'versionId'>,
    positions: readonly number[],
  ): Promise<number> {
    const refused = Prisma.sql`position = ANY(${positions}::int[])
      AND (source IS NULL OR (SELECT cause FROM "Deployment" WHERE id = "deploymentId") = 'render')`;
    return this.fix(transaction, rollout, refused);
  }

  private async fix(
    transaction: Transaction,
    { id, versionId }: Pick<Rollout, 'id' | 'versionId'>,
    which: Prisma.Sql,
  ): Promise<number> {
    if (versionId === null) return 0;
    const cameras = await transaction.$queryRaw<Camera[]>`
      SELECT * FROM "Camera" WHERE id = ANY(ARRAY(SELECT "cameraId" FROM "RolloutCamera" WHERE "rolloutId" = ${id} AND ${which}))`;
    if (cameras.length === 0) return 0;
    const sources = await this.fixedValues.fix(transaction, cameras, versionId);
    return transaction.$executeRaw`
      UPDATE "RolloutCamera" SET source = ${JSON.stringify(Object.fromEntries(sources))}::jsonb -> "cameraId"::text
      WHERE "rolloutId" = ${id} AND "cameraId" = ANY(${[...sources.keys()]}::uuid[])`;
  }
}
