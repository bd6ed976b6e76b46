import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type pg from 'pg';
import { packagePath } from '../package-root.ts';
import { sha256 } from '../secrets.ts';
import { inTransaction } from './database.ts';

export interface Migration {
  name: string;
  sql: string;
}

export function shippedMigrations(): Migration[] {
  const folder = packagePath('prisma', 'migrations');
  return readdirSync(folder)
    .filter((name) => /^\d+_/.test(name))
    .sort()
    .map((name) => ({ name, sql: readFileSync(join(folder, name, 'migration.sql'), 'utf8') }));
}

const LEDGER = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY, checksum varchar(64) NOT NULL, finished_at timestamptz,
  migration_name varchar(255) NOT NULL, logs text, rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(), applied_steps_count integer NOT NULL DEFAULT 0)`;

/** Until the end of the transaction, nobody else migrates. */
export async function lockMigrations(client: pg.ClientBase): Promise<void> {
  await client.query("SELECT pg_advisory_xact_lock(hashtext('camfleet migrations'))");
}

export function refuseUnknown(names: readonly string[], known: readonly Migration[]): void {
  const unknown = names.find((name) => !known.some((migration) => migration.name === name));
  if (unknown)
    throw new Error(`a newer camfleet wrote it (it has the migration ${unknown}). Upgrade camfleet.`);
}

/** The database's migrations, all of which must be known. */
export async function appliedMigrations(
  client: pg.ClientBase,
  known: readonly Migration[],
): Promise<string[]> {
  const { rows } = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations ORDER BY 1',
  );
  const names = rows.map(({ name }) => name);
  refuseUnknown(names, known);
  return names;
}

/** Runs the migration, or a script with the same outcome, and records it as Prisma Migrate would. */
export async function applyMigration(
  client: pg.ClientBase,
  { name, sql }: Migration,
  script = sql,
): Promise<void> {
  await client.query(LEDGER);
  await client.query(script);
  await client.query(
    `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
     VALUES (gen_random_uuid(), $1, $2, now(), 1)`,
    [sha256(sql), name],
  );
}

/**
 * Applies the pending migrations in one transaction. Prisma's own WebAssembly engine applies them
 * statement by statement, so a kill could leave half a schema.
 */
export async function migrate(pool: pg.Pool, migrations = shippedMigrations()): Promise<string[]> {
  return inTransaction(pool, async (client) => {
    await lockMigrations(client);
    await client.query(LEDGER);
    const applied = await appliedMigrations(client, migrations);
    const pending = migrations.filter(({ name }) => !applied.includes(name));
    for (const migration of pending) await applyMigration(client, migration);
    return pending.map(({ name }) => name);
  });
}
