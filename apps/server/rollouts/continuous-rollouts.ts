import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { SERVER } from '../access/index.ts';
import { CameraSelection, type CameraChoice } from '../cameras/index.ts';
import { FixedValues } from '../deployments/index.ts';
import { Database, Periodic, Prisma, type Transaction } from '../platform/index.ts';
import { addMembers, supersede } from './membership.ts';
import { RolloutRunner } from './rollout-runner.ts';
import { intoWaves, waveSizes } from './step/waves.ts';
import { findRollouts, type StoredRollout } from './stored-rollout.ts';

const SWEEP_PAUSE_MS = 3000;

/** The cameras that match the rollout and are not yet in it. */
function newTo({ id, selector }: StoredRollout): CameraChoice {
  const where = Prisma.sql`(SELECT true FROM "RolloutCamera" WHERE "cameraId" = c.id AND "rolloutId" = ${id}) IS NULL`;
  return { select: selector ?? undefined, where };
}

/** Adds cameras to the continuous rollouts that they have come to match. */
@Injectable()
export class ContinuousRollouts implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly cameras: CameraSelection,
    private readonly runner: RolloutRunner,
    private readonly fixedValues: FixedValues,
    private readonly periodic: Periodic,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.sweep('adding cameras to continuous rollouts', SWEEP_PAUSE_MS, () => this.sweep());
  }

  private async sweep(): Promise<void> {
    // Newest first, so that a camera that matches two never gets the older one's version.
    const live = Prisma.sql`WHERE r.state IN ('running', 'paused') AND r.settings @> '{"continuous": true}'
      ORDER BY r.id DESC`;
    for (const rollout of await findRollouts(this.db, live)) {
      if ((await this.cameras.selectBrief(SERVER, newTo(rollout))).length === 0) continue;
      await this.runner.update(rollout.id, (locked, transaction) => this.admit(transaction, locked));
    }
  }

  /** They join the last wave if that has not begun, and otherwise make new waves of the same sizes. */
  private async admit(transaction: Transaction, rollout: StoredRollout): Promise<string[]> {
    const { id, templateId, versionId, checkpoint, settings } = rollout;
    const cameras = checkpoint.closed ? [] : await this.cameras.select(SERVER, newTo(rollout), transaction);
    if (cameras.length === 0) return [];
    const cameraIds = cameras.map((camera) => camera.id);
    const taken = await transaction.$queryRaw<{ cameraId: string; newer: number }[]>`
      SELECT "cameraId", max("rolloutId") AS newer FROM "RolloutCamera"
      WHERE "cameraId" = ANY(${cameraIds}::uuid[]) AND "rolloutId" = ANY(ARRAY(
        SELECT id FROM "Rollout" WHERE "templateId" = ${templateId}::uuid AND id > ${id}
          AND "undoesId" IS NULL AND state NOT IN ('cancelled', 'rolled_back')))
      GROUP BY 1`;
    const newer = new Map(taken.map((row) => [row.cameraId, row.newer]));
    const { _max } = await transaction.rolloutCamera.aggregate({
      where: { rolloutId: id },
      _max: { wave: true },
    });
    const first = Math.max(_max.wave ?? 0, checkpoint.wave + 1);
    const waves =
      first === _max.wave
        ? [cameras]
        : intoWaves(cameras, waveSizes(settings.waves, cameras.length), new Set());

    const sources = await this.fixedValues.fix(transaction, cameras, versionId, rollout.sealedGroupValues);
    const members = waves.flatMap((wave, index) =>
      wave.map((camera) => ({
        cameraId: camera.id,
        wave: first + index,
        versionId,
        source: sources.get(camera.id),
        supersededBy: newer.get(camera.id),
      })),
    );
    await addMembers(transaction, id, members, settings.retries);
    await supersede(transaction, rollout, cameraIds);
    return [`${cameraIds.length} more now match, and join from wave ${first}.`];
  }
}
