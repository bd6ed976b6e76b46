import { Injectable } from '@nestjs/common';
import { Database, type Camera } from '../platform/database/database.ts';
import { Problem } from '../platform/http/problem.ts';
import { matchesSelector, parseSelector } from './selector.ts';

export interface HeldTemplate {
  name: string;
  version: number;
}

/** `cam-2` before `cam-10`, whatever the database's collation is. */
const NAME_ORDER = new Intl.Collator('en', { numeric: true });

function byName(a: Camera, b: Camera): number {
  return NAME_ORDER.compare(a.name, b.name) || (a.name < b.name ? -1 : 1);
}

/** Finds cameras for the other features. */
@Injectable()
export class CameraLookup {
  constructor(private readonly db: Database) {}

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
    const held = terms.some(({ subject }) => subject === 'template') ? await this.heldTemplates() : undefined;
    return cameras
      .filter((camera) => {
        const templates = held?.get(camera.id)?.map(({ name }) => name) ?? [];
        return matchesSelector(terms, { ...camera, templates });
      })
      .sort(byName);
  }

  /** By camera id: of one camera, or of all. */
  async heldTemplates(cameraId?: string): Promise<Map<string, HeldTemplate[]>> {
    const { rows } = await this.db.pool.query<HeldTemplate & { id: string }>(
      `SELECT a."cameraId" AS id, t.name, v.number AS version
         FROM "Assignment" a
         JOIN "Template" t ON t.id = a."templateId"
         JOIN "TemplateVersion" v ON v.id = a."versionId"
        WHERE $1::uuid IS NULL OR a."cameraId" = $1
        ORDER BY t.name`,
      [cameraId ?? null],
    );
    const held = new Map<string, HeldTemplate[]>();
    for (const { id, ...template } of rows) held.set(id, [...(held.get(id) ?? []), template]);
    return held;
  }
}
