import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { storedTemplates } from '../cameras/camera-lookup.ts';
import { matchesSelector, parseSelector, readsTemplates, type Selectable } from '../cameras/selector.ts';
import { FixedValues } from '../deployments/fixed-values.ts';
import { Database, Prisma, type Camera, type Transaction } from '../platform/database/database.ts';
import { Periodic } from '../platform/periodic.ts';
import { Conductor } from './conductor.ts';
import { addMembers, supersede } from './membership.ts';
import { intoWaves, waveSizes, type Candidate } from './step/waves.ts';
import { findRollouts, type StoredRollout } from './stored-rollout.ts';

const SWEEP_PAUSE_MS = 3000;

/** Adds cameras to the continuous rollouts that they have come to match. */
@Injectable()
export class Newcomers implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly conductor: Conductor,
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
      if ((await this.matching(this.db, rollout)).length === 0) continue;
      await this.conductor.intervene(rollout.id, (locked, transaction) => this.admit(transaction, locked));
    }
  }

  /** The cameras that match and are not yet in it. */
  private async matching(db: Transaction, { id, selector }: StoredRollout): Promise<Candidate[]> {
    const terms = selector === null ? [] : parseSelector(selector);
    const outside = await db.$queryRaw<(Omit<Selectable, 'held'> & Candidate)[]>`
      SELECT id, name, model, firmware, serial, runner, delivery, host, labels, reach, sync, "unexpectedSerial"
      FROM "Camera" c
      WHERE (SELECT true FROM "RolloutCamera" WHERE "cameraId" = c.id AND "rolloutId" = ${id}) IS NULL ORDER BY name`;
    const held = outside.length > 0 && readsTemplates(terms) ? await storedTemplates(db) : undefined;
    return outside.filter((camera) =>
      matchesSelector(terms, { ...camera, held: held?.get(camera.id) ?? [] }),
    );
  }

  /** They join the last wave if that has not begun, and otherwise make new waves of the same sizes. */
  private async admit(transaction: Transaction, rollout: StoredRollout): Promise<string[]> {
    const { id, templateId, versionId, course, settings } = rollout;
    const cameras = course.closed ? [] : await this.matching(transaction, rollout);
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
    const first = Math.max(_max.wave ?? 0, course.wave + 1);
    const waves =
      first === _max.wave
        ? [cameras]
        : intoWaves(cameras, waveSizes(settings.waves, cameras.length), new Set());
    const rows = await transaction.$queryRaw<
      Camera[]
    >`SELECT * FROM "Camera" WHERE id = ANY(${cameraIds}::uuid[])`;
    const sources = await this.fixedValues.fix(transaction, rows, versionId, rollout.sealedGroupValues);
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
    return [`${cameraIds.length} more came to match, from wave ${first} on.`];
  }
}
