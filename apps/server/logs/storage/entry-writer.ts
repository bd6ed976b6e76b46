import { pipeline } from 'node:stream/promises';
import { Injectable } from '@nestjs/common';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { LOG_LEVELS } from '#contracts';
import { Database, inTransaction } from '../../platform/database/database.ts';
import { Partitions } from './partitions.ts';
import { COPY_COLUMNS, copyLine, hourOf, sampleWeight, type NewEntry } from './rows.ts';

/** A write under way. Whatever is done with it stands or falls with the entries. */
export type Writing = pg.PoolClient;

/** The step of the sequence `logs.first_id`. */
const BATCH_SIZE = 16_384;
const NO_PARTITION = '23514';

async function copy(client: Writing, table: string, lines: string[]): Promise<void> {
  if (lines.length === 0) return;
  await pipeline(
    [Buffer.from(lines.join(''))],
    client.query(copyFrom(`COPY ${table} (${COPY_COLUMNS}) FROM STDIN`)),
  );
}

/** The one way into the log tables. */
@Injectable()
export class EntryWriter {
  private readonly cameras = new Map<string, { key: number; name: string }>();

  constructor(
    private readonly db: Database,
    private readonly partitions: Partitions,
  ) {}

  /**
   * Stores the entries that `choose` returns, in its transaction, so a source can move its bookmark there
   * and have each entry stored exactly once. It may be called a second time, if the first was undone.
   */
  async write(choose: (writing: Writing) => Promise<readonly NewEntry[]>): Promise<void> {
    const attempt = (): Promise<void> =>
      inTransaction(this.db.pool, async (client) => this.insert(client, await choose(client)));
    try {
      await attempt();
    } catch (error) {
      if (!(error instanceof pg.DatabaseError && error.code === NO_PARTITION)) throw error;
      this.partitions.forget();
      await attempt();
    }
  }

  private async insert(client: Writing, entries: readonly NewEntry[]): Promise<void> {
    if (entries.length === 0) return;
    await this.learnCameras(entries);
    const batches = [];
    for (let start = 0; start < entries.length; start += BATCH_SIZE) {
      batches.push(await this.insertBatch(client, entries.slice(start, start + BATCH_SIZE)));
    }
    // The lock lasts until the commit, so whoever sees a batch sees all batches with a lower number.
    await client.query(`SELECT pg_advisory_xact_lock(hashtext('camfleet log batches'));
      INSERT INTO logs.batch (first_id, size, first_hour, last_hour) VALUES ${batches.join(', ')}`);
  }

  /** Returns the batch's row. */
  private async insertBatch(client: Writing, entries: readonly NewEntry[]): Promise<string> {
    const hours = [...new Set(entries.map(({ time }) => hourOf(time)))];
    for (const hour of hours) await this.partitions.ensure(Math.floor(hour / 24));
    // The word index files its pending list in one pass only if the list fits into work_mem.
    const { rows } = await client.query<{ id: string }>(
      "SELECT nextval('logs.first_id') AS id, set_config('work_mem', '32MB', true)",
    );
    const firstId = Number(rows[0]?.id);
    const sampled: string[] = [];
    const lines = entries.map((entry, index) => {
      const level = LOG_LEVELS.indexOf(entry.level);
      const key = entry.camera ? this.cameras.get(entry.camera.id)?.key : undefined;
      const line = copyLine(entry, firstId + index, key ?? 0, level);
      if (Math.random() * sampleWeight(level) < 1) sampled.push(line);
      return line;
    });
    await copy(client, 'logs.entry', lines);
    await copy(client, 'logs.sample', sampled);
    return `(${firstId}, ${entries.length}, ${Math.min(...hours)}, ${Math.max(...hours)})`;
  }

  /** Outside the write's transaction, so that a remembered key is never rolled back. */
  private async learnCameras(entries: readonly NewEntry[]): Promise<void> {
    const unknown = new Map<string, string>();
    for (const { camera } of entries) {
      if (camera && this.cameras.get(camera.id)?.name !== camera.name) unknown.set(camera.id, camera.name);
    }
    if (unknown.size === 0) return;
    const { rows } = await this.db.pool.query<{ id: string; key: number; name: string }>(
      `INSERT INTO logs.camera (id, name) SELECT * FROM unnest($1::uuid[], $2::text[]) ORDER BY 1
       ON CONFLICT (id) DO UPDATE SET name = excluded.name RETURNING id, key, name`,
      [[...unknown.keys()], [...unknown.values()]],
    );
    for (const { id, ...camera } of rows) this.cameras.set(id, camera);
  }
}
