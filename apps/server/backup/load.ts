import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { applyMigration, lockMigrations, type Migration } from '../platform/index.ts';
import type { BackupReader } from './backup-file.ts';
import { qualified, schemasOf, storedTables, suspensions, wholeTables, withColumns } from './catalogue.ts';
import { withWholeEnums } from './enum-values.ts';
import type { Relation, Table } from './manifest.ts';
import { TRANSFER_SETTINGS } from './snapshot.ts';

export interface Loaded {
  rows: number;
  /** Tables in the backup that no migration makes: somebody else's. */
  skipped: string[];
  /** The migrations that are newer than the backup. */
  migrated: string[];
}

async function copyIn(client: pg.ClientBase, table: Table, backup: BackupReader): Promise<number> {
  const copy = client.query(copyFrom(`COPY ${withColumns(table)} FROM STDIN`));
  await pipeline(backup.rows(), copy);
  if (copy.rowCount !== backup.rowCount) {
    throw new Error(`${qualified(table)} took ${copy.rowCount} of its ${backup.rowCount} rows.`);
  }
  return copy.rowCount;
}

async function loadTables(
  client: pg.ClientBase,
  schemas: string[],
  backup: BackupReader,
): Promise<Omit<Loaded, 'migrated'>> {
  const made = new Set(
    [...(await storedTables(client, schemas)), ...(await wholeTables(client, schemas))].map(qualified),
  );
  const isMade = (relation: Relation): boolean => made.has(qualified(relation));
  const { tables, sequences } = backup.manifest;
  const suspended = await suspensions(client, schemas);
  for (const { lift } of suspended) await client.query(lift);
  // A migration may have put first rows into a table.
  await client.query(`TRUNCATE ${tables.filter(isMade).map(qualified).join(', ')}`);

  const loaded = { rows: 0, skipped: [] as string[] };
  const attachments: string[] = [];
  for (const table of tables) {
    const parent = table.partitionOf;
    if (isMade(table)) {
      loaded.rows += await copyIn(client, table, backup);
    } else if (parent && isMade(parent)) {
      await client.query(
        `CREATE TABLE ${qualified(table)} (LIKE ${qualified(parent)} INCLUDING CONSTRAINTS INCLUDING GENERATED)`,
      );
      loaded.rows += await copyIn(client, table, backup);
      attachments.push(
        `ALTER TABLE ${qualified(parent)} ATTACH PARTITION ${qualified(table)} ${parent.bound}`,
      );
    } else {
      await backup.skipTable();
      loaded.skipped.push(`${table.schema}.${table.name}`);
    }
  }
  for (const { reinstate } of suspended) await client.query(reinstate);
  // Attached last, a partition has its indexes built in one pass, and inherits triggers that are on.
  for (const attachment of attachments) await client.query(attachment);
  await client.query(
    'SELECT setval(to_regclass(name), value) FROM unnest($1::text[], $2::bigint[]) s(name, value)',
    [sequences.map(qualified), sequences.map(({ lastValue }) => lastValue)],
  );
  return loaded;
}

/** Within the caller's transaction: builds the schema as the backup knew it, fills it, and migrates on. */
export async function load(
  client: pg.ClientBase,
  backup: BackupReader,
  known: readonly Migration[],
): Promise<Loaded> {
  const schemas = schemasOf(known);
  await client.query(`${TRANSFER_SETTINGS}; SET LOCAL maintenance_work_mem = '256MB'`);
  await lockMigrations(client);
  const [occupant] = await wholeTables(client, schemas);
  if (occupant) {
    throw new Error(
      `the database is not empty (it has the table ${occupant.schema}.${occupant.name}). Create a new one.`,
    );
  }
  const earlier = known.filter(({ name }) => backup.manifest.migrations.includes(name));
  const later = known.filter((migration) => !earlier.includes(migration));
  const scripts = withWholeEnums(earlier);
  for (const [index, migration] of earlier.entries()) await applyMigration(client, migration, scripts[index]);
  const loaded = await loadTables(client, schemas, backup);
  for (const migration of later) await applyMigration(client, migration);
  await client.query(`ANALYZE ${(await wholeTables(client, schemas)).map(qualified).join(', ')}`);
  return { ...loaded, migrated: later.map(({ name }) => name) };
}
