// What the database holds is asked of PostgreSQL, so that a new table needs no change here.
import pg from 'pg';
import type { Migration } from '../platform/index.ts';
import type { Relation, Sequence, Table } from './manifest.ts';

export const qualified = ({ schema, name }: Relation): string =>
  `${pg.escapeIdentifier(schema)}.${pg.escapeIdentifier(name)}`;

export const withColumns = (table: Table): string =>
  `${qualified(table)} (${table.columns.map(pg.escapeIdentifier).join(', ')})`;

/** The schemas that migrations fill. The queue's is not among them. */
export function schemasOf(migrations: readonly Migration[]): string[] {
  const made = migrations.flatMap(({ sql }) => [
    ...sql.matchAll(/^CREATE SCHEMA (?:IF NOT EXISTS )?"?(\w+)/gim),
  ]);
  return ['public', ...made.flatMap(([, name]) => name ?? [])];
}

/** Those of the kinds `$2` in the schemas `$1`, except what came with an extension. */
const RELATIONS = `
  SELECT c.*, n.nspname::text AS schema, c.relname::text AS name
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE n.nspname = ANY($1) AND c.relkind::text = ANY($2) AND NOT EXISTS (
    SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')`;
const TABLE_KINDS = ['r', 'p'];

/** Every table that is not a partition. */
export async function wholeTables(client: pg.ClientBase, schemas: string[]): Promise<Relation[]> {
  const sql = `SELECT schema, name FROM (${RELATIONS}) r WHERE NOT relispartition ORDER BY 1, 2`;
  return (await client.query<Relation>(sql, [schemas, TABLE_KINDS])).rows;
}

/** Every table that holds rows itself, except the list of migrations. */
export async function storedTables(client: pg.ClientBase, schemas: string[]): Promise<Table[]> {
  const { rows } = await client.query<Table>(
    `SELECT schema, name,
       ARRAY(SELECT attname::text FROM pg_attribute
         WHERE attrelid = r.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum) AS columns,
       (SELECT json_build_object('schema', n.nspname, 'name', p.relname, 'bound', pg_get_expr(r.relpartbound, r.oid))
         FROM pg_inherits JOIN pg_class p ON p.oid = inhparent JOIN pg_namespace n ON n.oid = p.relnamespace
         WHERE inhrelid = r.oid AND r.relispartition) AS "partitionOf"
     FROM (${RELATIONS}) r WHERE name <> '_prisma_migrations' ORDER BY 1, 2`,
    [schemas, ['r']],
  );
  return rows;
}

/** Those that have been drawn from. */
export async function sequences(client: pg.ClientBase, schemas: string[]): Promise<Sequence[]> {
  const { rows } = await client.query<Sequence>(
    `SELECT * FROM (SELECT schema, name, pg_sequence_last_value(oid)::text AS "lastValue" FROM (${RELATIONS}) r OFFSET 0) s
     WHERE "lastValue" IS NOT NULL ORDER BY 1, 2`,
    [schemas, ['S']],
  );
  return rows;
}

/** A statement that takes something out of a load's way, and the one that puts it back. */
export interface Suspension {
  lift: string;
  reinstate: string;
}

/** Triggers and foreign keys. A table's owner may suspend them: no superuser is needed. */
export async function suspensions(client: pg.ClientBase, schemas: string[]): Promise<Suspension[]> {
  const { rows } = await client.query<Suspension>(
    `WITH r AS (${RELATIONS})
     SELECT format('ALTER TABLE ONLY %I.%I DISABLE TRIGGER %I', schema, name, tgname) AS lift,
       format('ALTER TABLE ONLY %I.%I ENABLE %s TRIGGER %I', schema, name,
         CASE tgenabled WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' END, tgname) AS reinstate
     FROM r JOIN pg_trigger ON tgrelid = r.oid WHERE NOT tgisinternal AND tgenabled <> 'D'
     UNION ALL
     SELECT format('ALTER TABLE %I.%I DROP CONSTRAINT %I', schema, name, conname),
       format('ALTER TABLE %I.%I ADD CONSTRAINT %I %s', schema, name, conname, pg_get_constraintdef(k.oid))
     FROM r JOIN pg_constraint k ON conrelid = r.oid WHERE contype = 'f' AND conparentid = 0`,
    [schemas, TABLE_KINDS],
  );
  return rows;
}
