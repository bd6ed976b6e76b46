import { pipeline } from 'node:stream/promises';
import { Injectable } from '@nestjs/common';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { LOG_LEVELS } from '#contracts';
import { Database, inTransaction } from '../../platform/index.ts';
import { Partitions } from './partitions.ts';
import { COPY_COLUMNS, copyLine, hourOf, sampleWeight, type NewEntry } from './rows.ts';

/** A write under way. Whatever is done with it stands or falls with the entries. */
export type Writing = pg.PoolClient;

/** The step of the sequence `logs.first_id`. */
const BATCH_SIZE = 16_384;
const NO_PARTITION = '23514';
const ENCODED_AT_ONCE = 200;

/** Stores entries ahead of those that a write returns. */
export type Add = (entries: readonly NewEntry[]) => Promise<void>;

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

/** The one way into the log tables. */
@Injectable()
export class EntryWriter {
  /** How many entries this process has committed. */
  stored = 0;
  private readonly cameras = new Map<string, { key: number; name: string }>();

  constructor(
    private readonly db: Database,
    private readonly partitions: Partitions,
  ) {}

  /**
   * Stores the entries that `choose` returns, in its transaction, so a source can move its bookmark there
   * and have each entry stored exactly once. It may be called a second time, if the first was undone.
   */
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
