import { isDeepStrictEqual } from 'node:util';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import pLimit from 'p-limit';
import { VariableStore, type Outdated } from '../../cameras/index.ts';
import {
  Database,
  despiteDeadlocks,
  Periodic,
  Secrets,
  type Camera,
  type Transaction,
} from '../../platform/index.ts';
import {
  inputsOf,
  RenderError,
  Rendering,
  renderValuesOf,
  VersionCache,
  type RenderValues,
  type UsedInputs,
  type VersionOfTemplate,
} from '../../templates/index.ts';
import { areHeld, type Content } from './content.ts';
import { storedFileOf } from './file-contents.ts';

const SWEEP_PAUSE_MS = 2000;
const AT_ONCE = 500;

/**
 * Keeps `Assignment.outdated` true. Triggers ask for a check whenever a value, a camera or its files change,
 * and whoever reads the outcome first finishes the checks that were asked for until then.
 */
@Injectable()
export class OutdatedChecks implements OnApplicationBootstrap {
  /** Those who wait for the lock must not take up the pool's connections. */
  private readonly oneAtATime = pLimit(1);

  constructor(
    private readonly db: Database,
    private readonly store: VariableStore,
    private readonly versions: VersionCache,
    private readonly rendering: Rendering,
    private readonly secrets: Secrets,
    private readonly periodic: Periodic,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.sweep('checking for outdated cameras', SWEEP_PAUSE_MS, (stopping) => this.finish(stopping));
  }

  async finish(stopping?: AbortSignal): Promise<void> {
    const { rows } = await this.db.pool.query<{ last: string | null }>(
      'SELECT max(id) AS last FROM "OutdatedCheck"',
    );
    const last = rows[0]?.last;
    if (!last) return;
    const checkSome = (): Promise<boolean> =>
      this.db.$transaction((transaction) => this.checkSome(transaction, last));
    await this.oneAtATime(async () => {
      while (!stopping?.aborted && (await despiteDeadlocks(checkSome)));
    });
  }

  /** Tells whether more may be left. */
  private async checkSome(transaction: Transaction, last: string): Promise<boolean> {
    await transaction.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('camfleet.outdated'))`;
    // A group's cameras get ids below zero, so that they count for everyone who waits for the group.
    await transaction.$executeRaw`
      WITH groups AS (DELETE FROM "OutdatedCheck" WHERE label IS NOT NULL RETURNING label)
      INSERT INTO "OutdatedCheck" (id, "cameraId")
      SELECT -nextval('"OutdatedCheck_id_seq"'), id FROM "Camera" WHERE EXISTS (SELECT FROM groups)
        AND EXISTS (SELECT FROM jsonb_each_text(labels) WHERE key || '=' || value IN (SELECT label FROM groups))`;
    const taken = await transaction.$queryRaw<{ cameraId: string }[]>`
      DELETE FROM "OutdatedCheck" WHERE id = ANY(ARRAY(
        SELECT id FROM "OutdatedCheck" WHERE id <= ${last}::bigint AND label IS NULL ORDER BY id LIMIT ${AT_ONCE}))
      RETURNING "cameraId"`;
    await this.check(transaction, [...new Set(taken.map(({ cameraId }) => cameraId))]);
    return taken.length === AT_ONCE;
  }

  private async check(transaction: Transaction, cameraIds: string[]): Promise<void> {
    const assignments = await transaction.assignment.findMany({
      where: { cameraId: { in: cameraIds } },
      include: { camera: true },
    });
    if (assignments.length === 0) return;
    const versions = await transaction.templateVersion.findMany({
      where: { id: { in: [...new Set(assignments.map(({ versionId }) => versionId))] } },
      include: { template: true },
    });
    const stored = await this.store.valuesFor(
      assignments.map(({ camera }) => camera),
      transaction,
    );
    const news = [];
    for (const { camera, templateId, versionId, content, outdated: known } of assignments) {
      const version = versions.find(({ id }) => id === versionId);
      if (!version || !content) continue;
      const outdated = await this.judge(camera, version, content as Content, renderValuesOf(camera, stored));
      if (!isDeepStrictEqual(outdated, known)) news.push({ cameraId: camera.id, templateId, outdated });
    }
    if (news.length === 0) return;
    await transaction.$executeRaw`
      UPDATE "Assignment" a SET outdated = n.outdated
      FROM jsonb_to_recordset(${JSON.stringify(news)}::jsonb) AS n("cameraId" uuid, "templateId" uuid, outdated jsonb)
      WHERE a."cameraId" = n."cameraId" AND a."templateId" = n."templateId"`;
  }

  private async judge(
    camera: Camera,
    version: VersionOfTemplate,
    { files, sealedInputs }: Content,
    today: RenderValues,
  ): Promise<Outdated | null> {
    const deployed =
      sealedInputs === null ? null : (JSON.parse(this.secrets.unseal(sealedInputs)) as UsedInputs);
    const changed = Object.entries(inputsOf(this.versions.compiled(version), today)).flatMap(
      ([name, value]) => (deployed && deployed[name] !== value ? name : []),
    );
    if (deployed && changed.length === 0) return null;
    try {
      const rendered = await this.rendering.render(camera, version, today);
      return areHeld(version.template.name, rendered.files.map(storedFileOf), files)
        ? null
        : { changed, renders: true };
    } catch (error) {
      if (error instanceof RenderError) return { changed, renders: false };
      throw error;
    }
  }
}
