import { Injectable } from '@nestjs/common';
import { byName } from '#contracts/name-order';
import { CameraSelection, type HeldTemplate } from '../../cameras/index.ts';
import { Database, Prisma, type Transaction } from '../../platform/index.ts';
import { OutdatedChecks } from './outdated-checks.ts';

/** Tells which templates cameras hold, and whether those are outdated. */
@Injectable()
export class HeldTemplates {
  constructor(
    private readonly db: Database,
    private readonly checks: OutdatedChecks,
    cameras: CameraSelection,
  ) {
    // The checks need a transaction of their own, so inside another they are left to the next sweep.
    cameras.readTemplatesFrom((transaction) => (transaction ? this.stored(transaction) : this.byCamera()));
  }

  /** By camera id: of one camera, or of all. It reflects every change that was made before the call. */
  async byCamera(cameraId?: string): Promise<Map<string, HeldTemplate[]>> {
    await this.checks.finish();
    return this.stored(this.db, cameraId);
  }

  private async stored(db: Transaction, cameraId?: string): Promise<Map<string, HeldTemplate[]>> {
    const rows = await db.$queryRaw<(HeldTemplate & { id: string })[]>`
      SELECT a."cameraId" AS id, t.name, v.number AS version, a.outdated FROM "Assignment" a
      JOIN "Template" t ON t.id = a."templateId" JOIN "TemplateVersion" v ON v.id = a."versionId"
      WHERE ${cameraId === undefined ? Prisma.sql`true` : Prisma.sql`a."cameraId" = ${cameraId}::uuid`}`;
    const held = new Map<string, HeldTemplate[]>();
    for (const { id, ...template } of rows) held.set(id, [...(held.get(id) ?? []), template].sort(byName));
    return held;
  }
}
