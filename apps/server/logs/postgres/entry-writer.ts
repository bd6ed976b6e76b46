import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { LOG_LEVELS } from '#contracts';
import { inTransaction, type Database } from '../../platform/index.ts';
import type { Add, EntryWriter, FileTemplate, Line, Writing } from '../log-store.ts';
import type { NewEntry } from '../new-entry.ts';
import type { Partitions } from './partitions.ts';
import { cameraKey, COPY_COLUMNS, copyLine, hourOf, sampleWeight } from './rows.ts';

/** The step of the sequence `logs.first_id`. */
const BATCH_SIZE = 16_384;
const NO_PARTITION = '23514';
const ENCODED_AT_ONCE = 200;

/** Entries with consecutive ids. They wait as bytes, which cost the garbage collector nothing. */
interface Batch {
  firstId: number;
  size: number;
  hours: Set<number>;
  rows: Buffer[];
  sampled: Buffer[];
}

async function openBatch(client: Writing): Promise<Batch> {
  // The word index files its pending list in one pass only if the list fits into work_mem.
  const { rows } = await client.query<{ id: string }>(
    "SELECT nextval('logs.first_id') AS id, set_config('work_mem', '32MB', true)",
  );
  return { firstId: Number(rows[0]?.id), size: 0, hours: new Set(), rows: [], sampled: [] };
}

async function copy(client: Writing, table: string, rows: Buffer[]): Promise<void> {
  if (rows.length === 0) return;
  await pipeline([Buffer.concat(rows)], client.query(copyFrom(`COPY ${table} (${COPY_COLUMNS}) FROM STDIN`)));
}

export class PostgresWriter implements EntryWriter {
  stored = 0;
  private readonly cameras = new Map<string, { key: number; name: string }>();

  constructor(
    private readonly db: Database,
    private readonly partitions: Partitions,
  ) {}

  async write(choose: (writing: Writing, add: Add) => Promise<readonly NewEntry[]>): Promise<void> {
    const attempt = (): Promise<number> =>
      inTransaction(this.db.pool, async (client) => {
        const batches: Batch[] = [];
        const add: Add = (entries) => this.encode(client, batches, entries);
        await add(await choose(client, add));
        if (batches.length > 0) await this.insert(client, batches);
        return batches.reduce((sum, { size }) => sum + size, 0);
      });
    const count = await attempt().catch((error: unknown) => {
      if (!(error instanceof pg.DatabaseError && error.code === NO_PARTITION)) throw error;
      this.partitions.forget();
      return attempt();
    });
    this.stored += count;
  }

  async syslogLinesSince(writing: Writing, cameraId: string, since: Date, limit: number): Promise<Line[]> {
    const { rows } = await writing.query<Line>(
      `SELECT tag, message FROM logs.entry WHERE camera = ${cameraKey('$1')} AND time >= $2 AND source = 'syslog'
       ORDER BY time DESC LIMIT $3`,
      [cameraId, since, limit],
    );
    return rows;
  }

  async nameTemplates(writing: Writing, files: readonly FileTemplate[]): Promise<void> {
    if (files.length === 0) return;
    await writing.query(
      `UPDATE logs.entry target SET template = early.owner FROM (
         SELECT e.id, e.hour, f.template AS owner
         FROM json_to_recordset($1) f("cameraId" uuid, since timestamptz, file text, template text),
           LATERAL (SELECT id, hour FROM logs.entry WHERE camera = ${cameraKey('f."cameraId"')} AND time >= f.since
             AND template IS NULL AND file = f.file OFFSET 0) e) early
       WHERE target.id = early.id AND target.hour = early.hour`,
      [JSON.stringify(files)],
    );
  }

  private async encode(client: Writing, batches: Batch[], entries: readonly NewEntry[]): Promise<void> {
    await this.learnCameras(entries);
    for (let start = 0; start < entries.length; start += ENCODED_AT_ONCE) {
      let batch = batches.at(-1);
      if (!batch || batch.size + ENCODED_AT_ONCE > BATCH_SIZE)
        batches.push((batch = await openBatch(client)));
      let text = '';
      for (const entry of entries.slice(start, start + ENCODED_AT_ONCE)) {
        const level = LOG_LEVELS.indexOf(entry.level);
        const key = entry.camera ? this.cameras.get(entry.camera.id)?.key : undefined;
        const line = copyLine(entry, batch.firstId + batch.size++, key ?? 0, level);
        if (Math.random() * sampleWeight(level) < 1) batch.sampled.push(Buffer.from(line));
        batch.hours.add(hourOf(entry.time));
        text += line;
      }
      batch.rows.push(Buffer.from(text));
    }
  }

  private async insert(client: Writing, batches: readonly Batch[]): Promise<void> {
    for (const { hours, rows, sampled } of batches) {
      for (const hour of hours) await this.partitions.ensure(Math.floor(hour / 24));
      await copy(client, 'logs.entry', rows);
      await copy(client, 'logs.sample', sampled);
    }
    const values = batches.map(
      ({ firstId, size, hours }) => `(${firstId}, ${size}, ${Math.min(...hours)}, ${Math.max(...hours)})`,
    );
    // The lock lasts until the commit, so whoever sees a batch sees all batches with a lower number.
    await client.query(`SELECT pg_advisory_xact_lock(hashtext('camfleet log batches'));
      INSERT INTO logs.batch (first_id, size, first_hour, last_hour) VALUES ${values.join(', ')}`);
  }

  /** Outside the write's transaction, so that a remembered key is never rolled back. */
  private async learnCameras(entries: readonly NewEntry[]): Promise<void> {
    const unknown = new Map<string, string>();
    for (const { camera } of entries) {
      if (camera && this.cameras.get(camera.id)?.name !== camera.name) unknown.set(camera.id, camera.name);
    }
    if (unknown.size === 0) return;
    const { rows } = await this.db.sidePool.query<{ id: string; key: number; name: string }>(
      `INSERT INTO logs.camera (id, name) SELECT * FROM unnest($1::uuid[], $2::text[]) ORDER BY 1
       ON CONFLICT (id) DO UPDATE SET name = excluded.name RETURNING id, key, name`,
      [[...unknown.keys()], [...unknown.values()]],
    );
    for (const { id, ...camera } of rows) this.cameras.set(id, camera);
  }
}
