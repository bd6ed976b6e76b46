import { Injectable } from '@nestjs/common';
import { byName } from '#contracts/name-order';
import { CameraSelection, coveringCameras, type HeldTemplate } from '../../cameras/index.ts';
import { Database, Prisma, type Transaction } from '../../platform/index.ts';
import { OutdatedChecks } from './outdated-checks.ts';

type Cameras = readonly { id: string }[];

/** Tells which templates cameras hold, and whether those are outdated. */
@Injectable()
export class HeldTemplates {
  constructor(
    private readonly db: Database,
    private readonly checks: OutdatedChecks,
    cameras: CameraSelection,
  ) {
    // The checks need a transaction of their own, so inside another they are left to the next sweep.
    cameras.readTemplatesFrom((some, transaction) =>
      transaction ? this.stored(some, transaction) : this.byCamera(some),
    );
  }

  /** By camera id: of at least these cameras, or of all. It reflects every change that was made before the call. */
  async byCamera(cameras?: Cameras): Promise<Map<string, HeldTemplate[]>> {
    await this.checks.finish();
    return this.stored(cameras);
  }

  private async stored(
    cameras: Cameras | undefined,
    transaction?: Transaction,
  ): Promise<Map<string, HeldTemplate[]>> {
    const query = Prisma.sql`
      SELECT a."cameraId" AS id, t.name, v.number AS version, a.outdated FROM "Assignment" a
      JOIN "Template" t ON t.id = a."templateId" JOIN "TemplateVersion" v ON v.id = a."versionId"
      WHERE ${coveringCameras(Prisma.sql`a."cameraId"`, cameras)}`;
    const rows = await this.db.readMany<HeldTemplate & { id: string }>(query, transaction);
    const held = new Map<string, HeldTemplate[]>();
    for (const { id, ...template } of rows) held.set(id, [...(held.get(id) ?? []), template].sort(byName));
    return held;
  }
}
