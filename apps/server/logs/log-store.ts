import { Injectable } from '@nestjs/common';
import type pg from 'pg';
import { LOG_LEVELS, type LogLevel } from '#contracts';
import { Database, inTransaction } from '../platform/database/database.ts';
import { storable } from '../platform/database/storable.ts';

export interface NewEntry {
  camera: { id: string; name: string };
  time: Date;
  deviceTime?: Date | null;
  receivedAt: Date;
  source: 'agent' | 'camera' | 'camfleet';
  level: LogLevel;
  tag: string;
  message: string;
  kind?: string;
  file?: string;
  event?: number;
  run?: string;
  exitCode?: number;
  durationMs?: number;
  rollout?: number | null;
  detail?: object;
}

const DAY_MS = 86_400_000;
const text = (value: string | undefined): string | undefined => value && storable(value);

const COLUMNS: [name: string, type: string, value: (entry: NewEntry) => unknown][] = [
  ['time', 'timestamptz', (entry) => entry.time.toISOString()],
  ['device_time', 'timestamptz', (entry) => entry.deviceTime?.toISOString()],
  ['received_at', 'timestamptz', (entry) => entry.receivedAt.toISOString()],
  ['camera_id', 'uuid', (entry) => entry.camera.id],
  ['camera', 'text', (entry) => entry.camera.name],
  ['source', 'text', (entry) => entry.source],
  ['level', 'smallint', (entry) => LOG_LEVELS.indexOf(entry.level)],
  ['tag', 'text', (entry) => text(entry.tag)],
  ['message', 'text', (entry) => text(entry.message)],
  ['kind', 'text', (entry) => text(entry.kind)],
  ['file', 'text', (entry) => text(entry.file)],
  ['event', 'bigint', (entry) => entry.event],
  ['run', 'text', (entry) => text(entry.run)],
  ['exit_code', 'integer', (entry) => entry.exitCode && entry.exitCode | 0],
  ['duration_ms', 'bigint', (entry) => entry.durationMs],
  ['rollout', 'integer', (entry) => entry.rollout],
  ['detail', 'jsonb', (entry) => entry.detail && JSON.stringify(entry.detail)],
];

const INSERT = `INSERT INTO logs.entry (${COLUMNS.map(([name]) => name).join(', ')})
  SELECT * FROM unnest(${COLUMNS.map(([, type], index) => `$${index + 1}::${type}[]`).join(', ')})`;

/** Writes log entries. */
@Injectable()
export class LogStore {
  private readonly partitions = new Map<number, Promise<void>>();

  constructor(private readonly db: Database) {}

  /**
   * Stores the entries that `choose` picks, all by default. It runs in the same transaction, so a source
   * can move its bookmark there and have each entry stored exactly once.
   */
  async append(entries: NewEntry[], choose?: (client: pg.PoolClient) => Promise<NewEntry[]>): Promise<void> {
    const days = new Set(entries.map((entry) => Math.floor(entry.time.getTime() / DAY_MS)));
    for (const day of days) await this.partition(day);
    const insert = async (client: pg.Pool | pg.PoolClient, chosen: NewEntry[]): Promise<void> => {
      if (chosen.length === 0) return;
      await client.query(
        INSERT,
        COLUMNS.map(([, , value]) => chosen.map(value)),
      );
    };
    if (choose) await inTransaction(this.db.pool, async (client) => insert(client, await choose(client)));
    else await insert(this.db.pool, entries);
  }

  private partition(day: number): Promise<void> {
    const known = this.partitions.get(day);
    if (known) return known;
    const [from = '', to = ''] = [day, day + 1].map((n) => new Date(n * DAY_MS).toISOString());
    const created = inTransaction(this.db.pool, async (client) => {
      await client.query("SELECT pg_advisory_xact_lock(hashtext('camfleet log partitions'))");
      await client.query(`CREATE TABLE IF NOT EXISTS logs.entry_${from.slice(0, 10).replaceAll('-', '')}
        PARTITION OF logs.entry FOR VALUES FROM ('${from}') TO ('${to}')`);
    });
    created.catch(() => this.partitions.delete(day));
    this.partitions.set(day, created);
    return created;
  }
}
