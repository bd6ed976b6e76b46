import { Injectable } from '@nestjs/common';
import { Database, type Camera, type Transaction, type Variable } from '../platform/database/database.ts';
import { Secrets } from '../platform/secrets.ts';
import type { SetValue } from './precedence.ts';
import { namesSecret } from './secret-names.ts';

const ROWS_PER_STATEMENT = 5000;

/** The values that were set for cameras and label groups. */
@Injectable()
export class VariableStore {
  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
  ) {}

  /** Of two values for one camera and key, the later counts. A value that was secret stays so. */
  async setForCameras(
    values: readonly { cameraId: string; key: string; value: string }[],
    transaction: Transaction,
  ): Promise<void> {
    const distinct = [...new Map(values.map((row) => [`${row.cameraId} ${row.key}`, row])).values()];
    for (let start = 0; start < distinct.length; start += ROWS_PER_STATEMENT) {
      const rows = distinct.slice(start, start + ROWS_PER_STATEMENT);
      await transaction.$executeRaw`
        INSERT INTO "Variable" ("cameraId", "key", "sealedValue")
        SELECT * FROM unnest(
          ${rows.map(({ cameraId }) => cameraId)}::uuid[],
          ${rows.map(({ key }) => key)}::text[],
          ${rows.map(({ value }) => this.secrets.seal(value))}::text[])
        ON CONFLICT ("cameraId", "key") DO UPDATE SET "sealedValue" = EXCLUDED."sealedValue"`;
    }
  }

  /** Each camera's own values, with null for a secret. Every camera asked for has an entry. */
  async visibleForCameras(cameraIds: readonly string[]): Promise<Map<string, Record<string, string | null>>> {
    const declared = await this.declaredSecret();
    const rows = await this.db.$queryRaw<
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

  /** What was set for a camera and its groups, in clear, and the keys declared secret. One query. */
  async valuesFor(camera: Camera): Promise<{ values: SetValue[]; secretKeys: Set<string> }> {
    const labels = Object.entries(camera.labels as Record<string, string>).map((label) => label.join('='));
    const { rows } = await this.db.pool.query<{
      set: Omit<Variable, 'id' | 'cameraId'>[] | null;
      declared: string[];
    }>(
      `SELECT ARRAY(SELECT DISTINCT unnest("secretKeys") FROM "TemplateVersion") AS "declared", json_agg(v) AS "set"
         FROM (SELECT "key", "label", "sealedValue", "secret" FROM "Variable"
                WHERE "cameraId" = $1 OR "label" = ANY($2)) v`,
      [camera.id, labels],
    );
    const secretKeys = new Set(rows[0]?.declared);
    const values = (rows[0]?.set ?? []).map(({ key, label, sealedValue, secret }) => ({
      key,
      label,
      value: this.secrets.unseal(sealedValue),
      secret: secret || secretKeys.has(key) || namesSecret(key),
    }));
    return { values, secretKeys };
  }

  /** Keeps the values of these keys secret when the template that declared them so is gone. */
  async keepSecret(keys: string[], transaction: Transaction): Promise<void> {
    await transaction.variable.updateMany({ where: { key: { in: keys } }, data: { secret: true } });
  }

  /** The keys that any version of any template declares secret. */
  async declaredSecret(): Promise<Set<string>> {
    const rows = await this.db.$queryRaw<{ key: string }[]>`
      SELECT DISTINCT unnest("secretKeys") AS "key" FROM "TemplateVersion"`;
    return new Set(rows.map(({ key }) => key));
  }
}
