import { Injectable } from '@nestjs/common';
import { byName } from '#contracts/name-order';
import type { Actor } from '../access/index.ts';
import { Database, Prisma, Problem, type Camera, type Transaction } from '../platform/index.ts';
import type { HeldTemplate } from './held-templates.ts';
import { matchesSelector, parseSelector, readsTemplates } from './selector.ts';

/** Which cameras are meant. A camera must meet every condition that is given, so `{}` is all of them. */
export interface CameraChoice {
  select?: string | undefined;
  names?: readonly string[] | undefined;
  /** For what a selector cannot say: a condition on the camera `c`. */
  where?: Prisma.Sql;
}

const BRIEF = [
  ...['id', 'name', 'host', 'httpPort', 'model', 'firmware', 'serial', 'runner', 'delivery', 'labels'],
  ...['reach', 'sync', 'unexpectedSerial', 'seenAt', 'clockOffsetSeconds'],
] as const satisfies (keyof Camera)[];

/** What a list of the whole fleet needs of a camera. */
export type BriefCamera = Pick<Camera, (typeof BRIEF)[number]>;

/** The templates that each of the cameras holds, by camera id. */
export type HeldTemplateSource = (
  cameras: readonly { id: string }[],
  transaction?: Transaction,
) => Promise<Map<string, HeldTemplate[]>>;

/** The one way to choose cameras. It never returns a camera outside the caller's scope. */
@Injectable()
export class CameraSelection {
  private templates: HeldTemplateSource = () => Promise.resolve(new Map<string, HeldTemplate[]>());

  constructor(private readonly db: Database) {}

  /** Deployments know what a camera holds, and answer `template=` and `state=outdated` through this. */
  readTemplatesFrom(source: HeldTemplateSource): void {
    this.templates = source;
  }

  async named(actor: Actor, name: string): Promise<Camera> {
    const [camera] = await this.select(actor, { names: [name.normalize()] });
    if (!camera) throw new Problem(404, `No camera is named "${name}".`);
    return camera;
  }

  /** In the natural order of their names. */
  async select(actor: Actor, choice: CameraChoice, transaction?: Transaction): Promise<Camera[]> {
    return (await this.find<Camera>(actor, choice, Prisma.sql`*`, transaction)).sort(byName);
  }

  /** With fewer columns and in no order, for callers that read the whole fleet often. */
  selectBrief(actor: Actor, choice: CameraChoice, transaction?: Transaction): Promise<BriefCamera[]> {
    return this.find(actor, choice, Prisma.raw(BRIEF.map((name) => `"${name}"`).join(', ')), transaction);
  }

  /** For what is stored by camera id, such as the log. Undefined if the caller sees the whole fleet. */
  async idsInScope(actor: Actor): Promise<string[] | undefined> {
    return actor.scope === undefined ? undefined : (await this.selectBrief(actor, {})).map(({ id }) => id);
  }

  private async find<Row extends BriefCamera>(
    { scope }: Actor,
    { select, names, where = Prisma.sql`true` }: CameraChoice,
    columns: Prisma.Sql,
    transaction?: Transaction,
  ): Promise<Row[]> {
    const terms = [scope, select].flatMap((text) => (text === undefined ? [] : parseSelector(text)));
    const query = Prisma.sql`SELECT ${columns} FROM "Camera" c
      WHERE ${where} AND ${names ? Prisma.sql`name = ANY(${names}::text[])` : Prisma.sql`true`}`;
    const rows = await this.db.readMany<Row>(query, transaction);
    const held =
      rows.length > 0 && readsTemplates(terms) ? await this.templates(rows, transaction) : undefined;
    return rows.filter((camera) => matchesSelector(terms, camera, held?.get(camera.id)));
  }
}
