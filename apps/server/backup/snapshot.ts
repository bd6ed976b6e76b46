import type pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { appliedMigrations, type Migration } from '../platform/index.ts';
import { qualified, schemasOf, sequences, storedTables, wholeTables, withColumns } from './catalogue.ts';
import type { Frame } from './frames.ts';
import type { Manifest } from './manifest.ts';

const LOG_SCHEMA = 'logs';
const FRAME_BYTES = 1024 * 1024;

/** Values are written and read alike on any server, and no limit meant for short work ends the transaction. */
export const TRANSFER_SETTINGS = `SET LOCAL client_encoding = 'UTF8'; SET LOCAL DateStyle = 'ISO';
  SET LOCAL IntervalStyle = 'postgres'; SET LOCAL extra_float_digits = 3; SET LOCAL row_security = off;
  SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL lock_timeout = '2min'`;

export type Contents = Pick<Manifest, 'migrations' | 'withLogs' | 'tables' | 'sequences'>;

/** Begins a transaction that sees one moment of the database, and lists what is there. */
export async function openSnapshot(
  client: pg.ClientBase,
  withLogs: boolean,
  known: readonly Migration[],
): Promise<Contents> {
  const schemas = schemasOf(known);
  const copied = schemas.filter((schema) => withLogs || schema !== LOG_SCHEMA);
  const locked = await wholeTables(client, copied);
  if (!locked.some(({ name }) => name === '_prisma_migrations')) {
    throw new Error('the database holds no camfleet installation.');
  }
  // The locks come before the first query, which takes the snapshot. They hold up no reader and no writer,
  // only the dropping of an old day's logs and a migration, from which a snapshot is no shelter.
  await client.query(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; ${TRANSFER_SETTINGS};
    LOCK TABLE ${locked.map(qualified).join(', ')} IN ACCESS SHARE MODE`);
  return {
    migrations: await appliedMigrations(client, known),
    withLogs,
    tables: await storedTables(client, copied),
    // Sequences know no snapshot. Read after it, they are at or beyond every number in it.
    sequences: await sequences(client, schemas),
  };
}

/** The frames of a backup. `counted` hears of each table's rows. */
export async function* snapshotFrames(
  client: pg.ClientBase,
  manifest: Manifest,
  counted: (rows: number) => void,
): AsyncGenerator<Frame> {
  yield { kind: 'manifest', bytes: Buffer.from(JSON.stringify(manifest)) };
  for (const table of manifest.tables) {
    const copy = client.query(copyTo(`COPY ${withColumns(table)} TO STDOUT`));
    // A copy that was left fails once more when its connection is closed.
    copy.on('error', () => undefined);
    let rows = 0;
    for await (const chunk of copy as AsyncIterable<Buffer>) {
      for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) rows++;
      for (let at = 0; at < chunk.length; at += FRAME_BYTES) {
        yield { kind: 'rows', bytes: chunk.subarray(at, at + FRAME_BYTES) };
      }
    }
    counted(rows);
    yield { kind: 'end', bytes: Buffer.from(String(rows)) };
  }
}
