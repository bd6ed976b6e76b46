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

/**
 * Applies the pending migrations in one transaction, and records them as Prisma Migrate would. Prisma's
 * own WebAssembly engine applies them statement by statement, so a kill could leave half a schema.
 */
export async function migrate(pool: pg.Pool, migrations = shippedMigrations()): Promise<string[]> {
  return inTransaction(pool, async (client) => {
    await client.query("SELECT pg_advisory_xact_lock(hashtext('camfleet migrations'))");
    await client.query(LEDGER);
    const { rows } = await client.query<{ name: string }>(
      'SELECT migration_name AS name FROM _prisma_migrations',
    );
    const unknown = rows.find((row) => !migrations.some(({ name }) => name === row.name));
    if (unknown) {
      throw new Error(`a newer camfleet wrote it (it has the migration ${unknown.name}). Upgrade camfleet.`);
    }
    const pending = migrations.filter(({ name }) => !rows.some((row) => row.name === name));
    for (const { name, sql } of pending) {
      await client.query(sql);
      await client.query(
        `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
         VALUES (gen_random_uuid(), $1, $2, now(), 1)`,
        [sha256(sql), name],
      );
    }
    return pending.map(({ name }) => name);
  });
}
