import { Injectable } from '@nestjs/common';
import {
  Database,
  Prisma,
  Secrets,
  type Camera,
  type Transaction,
  type Variable,
} from '../../platform/index.ts';
import { groupsOf, type SetValue, type StoredValues } from './precedence.ts';
import { namesSecret } from './secret-names.ts';

const ROWS_PER_STATEMENT = 5000;

/** For a camera or for a group. A null value unsets it. */
export interface Edit extends Pick<Variable, 'cameraId' | 'label' | 'key'> {
  value: string | null;
  secret?: boolean;
}

function identityOf({ cameraId, label, key }: Omit<Edit, 'value'>): string {
  return JSON.stringify([cameraId, label, key]);
}

/** The values that were set for cameras and label groups. */
@Injectable()
export class VariableStore {
  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
  ) {}

  /** Of two values for one camera and key, the later counts. A value that was secret stays so. */
  async setForCameras(
    actor: string,
    values: readonly { cameraId: string; key: string; value: string }[],
    transaction: Transaction,
  ): Promise<void> {
    const distinct = [...new Map(values.map((row) => [`${row.cameraId} ${row.key}`, row])).values()];
    for (let start = 0; start < distinct.length; start += ROWS_PER_STATEMENT) {
      const edits = distinct.slice(start, start + ROWS_PER_STATEMENT).map((row) => ({ ...row, label: null }));
      await this.write(actor, edits, transaction);
    }
  }

  /** The one way to change values, so that each change is in the history. Give each variable once. */
  async write(actor: string, edits: readonly Edit[], transaction: Transaction): Promise<void> {
    await transaction.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('camfleet.variables'))`;
    const distinct = (field: 'cameraId' | 'label' | 'key'): string[] => [
      ...new Set(edits.flatMap((edit) => edit[field] ?? [])),
    ];
    const stored = await transaction.$queryRaw<Variable[]>`
      SELECT * FROM "Variable" WHERE key = ANY(${distinct('key')}::text[])
        AND ("cameraId" = ANY(${distinct('cameraId')}::uuid[]) OR label = ANY(${distinct('label')}::text[]))`;
    const known = new Map(stored.map((row) => [identityOf(row), row]));

    const changes = edits.flatMap(({ value, secret = false, ...variable }) => {
      const old = known.get(identityOf(variable));
      const isSame = value === (old ? this.secrets.unseal(old.sealedValue) : null);
      const isNowSecret = secret && old?.secret !== true;
      if (isSame && !isNowSecret) return [];
      const row = {
        ...variable,
        actor,
        sealedBefore: old?.sealedValue ?? null,
        sealedAfter: value === null ? null : this.secrets.seal(value),
        secret: secret || old?.secret === true,
      };
      return { row, oldId: old?.id, isSame, isNowSecret };
    });
    const rows = JSON.stringify(changes.map(({ row }) => row));
    const replaced = changes.flatMap(({ oldId }) => oldId ?? []);
    await transaction.$executeRaw`DELETE FROM "Variable" WHERE id = ANY(${replaced}::int[])`;
    await transaction.$executeRaw`
      INSERT INTO "Variable" ("cameraId", label, key, "sealedValue", secret)
      SELECT "cameraId", label, key, "sealedAfter", secret FROM json_populate_recordset(NULL::"VariableEdit", ${rows}::json)
      WHERE "sealedAfter" IS NOT NULL`;
    await transaction.variableEdit.createMany({
      data: changes.flatMap(({ row, isSame }) => (isSame ? [] : row)),
    });
    // The earlier values may be the same secret, set before someone thought of hiding it.
    for (const { row } of changes.filter(({ isNowSecret }) => isNowSecret)) {
      const { cameraId, label, key } = row;
      await transaction.variableEdit.updateMany({ where: { cameraId, label, key }, data: { secret: true } });
    }
  }

  /** Each camera's own values, with null for a secret. Every camera asked for has an entry. */
  async visibleForCameras(
    cameraIds: readonly string[],
    db: Transaction = this.db,
  ): Promise<Map<string, Record<string, string | null>>> {
    const declared = await this.declaredSecret(db);
    const rows = await db.$queryRaw<
      { cameraId: string; key: string; sealedValue: string; secret: boolean }[]
    >`SELECT "cameraId", "key", "sealedValue", "secret" FROM "Variable"
      WHERE "cameraId" = ANY(${cameraIds}::uuid[]) ORDER BY "key"`;
    const visible = new Map(cameraIds.map((id): [string, Record<string, string | null>] => [id, {}]));
    for (const { cameraId, key, sealedValue, secret } of rows) {
      const hidden = secret || declared.has(key) || namesSecret(key);
      const values = visible.get(cameraId);
      if (values) values[key] = hidden ? null : this.secrets.unseal(sealedValue);
    }
    return visible;
  }

  /** What was set for cameras and their groups, in clear. One query. */
  async valuesFor(
    cameras: readonly Pick<Camera, 'id' | 'labels'>[],
    db: Transaction = this.db,
  ): Promise<StoredValues> {
    const labels = [...new Set(cameras.flatMap(groupsOf))];
    return this.read(
      Prisma.sql`"cameraId" = ANY(${cameras.map(({ id }) => id)}::uuid[]) OR label = ANY(${labels}::text[])`,
      db,
    );
  }

  /** Of every group, whether or not a camera is in it. */
  async groupValues(db: Transaction): Promise<SetValue[]> {
    return [...(await this.read(Prisma.sql`label IS NOT NULL`, db)).byGroup.values()].flat();
  }

  private async read(which: Prisma.Sql, db: Transaction): Promise<StoredValues> {
    const [found] = await db.$queryRaw<{ set: Omit<Variable, 'id'>[] | null; declared: string[] }[]>`
      SELECT ARRAY(SELECT DISTINCT unnest("secretKeys") FROM "TemplateVersion") AS declared, json_agg(v) AS set
      FROM (SELECT "cameraId", label, key, "sealedValue", secret FROM "Variable" WHERE ${which}) v`;
    const stored: StoredValues = {
      byCamera: new Map(),
      byGroup: new Map(),
      secretKeys: new Set(found?.declared),
    };
    for (const { cameraId, label, key, sealedValue, secret } of found?.set ?? []) {
      const [owners, owner] = label === null ? [stored.byCamera, cameraId ?? ''] : [stored.byGroup, label];
      const isSecret = secret || stored.secretKeys.has(key) || namesSecret(key);
      const value = { key, label, value: this.secrets.unseal(sealedValue), secret: isSecret };
      owners.set(owner, [...(owners.get(owner) ?? []), value]);
    }
    return stored;
  }

  /** Keeps the values of these keys secret when the template that declared them so is gone. */
  async keepSecret(keys: string[], transaction: Transaction): Promise<void> {
    const hide = { where: { key: { in: keys } }, data: { secret: true } };
    await transaction.variable.updateMany(hide);
    await transaction.variableEdit.updateMany(hide);
  }

  /** The keys that any version of any template declares secret. */
  async declaredSecret(db: Transaction = this.db): Promise<Set<string>> {
    const rows = await db.$queryRaw<{ key: string }[]>`
      SELECT DISTINCT unnest("secretKeys") AS "key" FROM "TemplateVersion"`;
    return new Set(rows.map(({ key }) => key));
  }
}
