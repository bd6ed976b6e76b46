import { Injectable } from '@nestjs/common';
import { Database, Prisma, type Camera, type Transaction } from '../platform/database/database.ts';
import { Problem } from '../platform/http/problem.ts';
import type { HeldTemplate } from './held-templates.ts';
import { matchesSelector, parseSelector, readsTemplates } from './selector.ts';

/** `cam-2` before `cam-10`, whatever the database's collation is. */
const NAME_ORDER = new Intl.Collator('en', { numeric: true });

function byName(a: Camera, b: Camera): number {
  return NAME_ORDER.compare(a.name, b.name) || (a.name < b.name ? -1 : 1);
}

/** Finds cameras for the other features. */
@Injectable()
export class CameraLookup {
  private checkOutdated = (): Promise<void> => Promise.resolve();

  constructor(private readonly db: Database) {}

  /** Deployments know which cameras are outdated. With this they finish their checks before any answer. */
  beforeReadingTemplates(check: () => Promise<void>): void {
    this.checkOutdated = check;
  }

  async named(name: string): Promise<Camera> {
    const camera = await this.db.camera.findUnique({ where: { name: name.normalize() } });
    if (!camera)
      throw new Problem(404, `No camera is named "${name}". "camfleet cameras list" shows them all.`);
    return camera;
  }

  /** Ordered by name. Only `undefined` means every camera. */
  async select(selector: string | undefined): Promise<Camera[]> {
    const terms = selector === undefined ? [] : parseSelector(selector);
    const cameras = await this.db.camera.findMany();
    const held = readsTemplates(terms) ? await this.heldTemplates() : undefined;
    return cameras
      .filter((camera) => matchesSelector(terms, { ...camera, held: held?.get(camera.id) ?? [] }))
      .sort(byName);
  }

  /** By camera id: of one camera, or of all. */
  async heldTemplates(cameraId?: string): Promise<Map<string, HeldTemplate[]>> {
    await this.checkOutdated();
    return storedTemplates(this.db, cameraId);
  }
}

/** As `heldTemplates`, within a transaction. A check for outdated cameras may still be due. */
export async function storedTemplates(
  db: Transaction,
  cameraId?: string,
): Promise<Map<string, HeldTemplate[]>> {
  const rows = await db.$queryRaw<(HeldTemplate & { id: string })[]>`
    SELECT a."cameraId" AS id, t.name, v.number AS version, a.outdated
    FROM "Assignment" a JOIN "Template" t ON t.id = a."templateId" JOIN "TemplateVersion" v ON v.id = a."versionId"
    WHERE ${cameraId === undefined ? Prisma.sql`true` : Prisma.sql`a."cameraId" = ${cameraId}::uuid`} ORDER BY t.name`;
  const held = new Map<string, HeldTemplate[]>();
  for (const { id, ...template } of rows) held.set(id, [...(held.get(id) ?? []), template]);
  return held;
}
