import pg from 'pg';
import { inTransaction, type Database } from '../../platform/index.ts';
import { DAY_MS, type StoredDays } from '../log-store.ts';

const TABLES = ['entry', 'sample'];
const LOCK = "SELECT pg_advisory_xact_lock(hashtext('camfleet log partitions'))";
const LOCK_NOT_AVAILABLE = '55P03';

const suffixOf = (day: number): string =>
  new Date(day * DAY_MS).toISOString().slice(0, 10).replaceAll('-', '');

/** The tables of each UTC day. */
export class Partitions implements StoredDays {
  private readonly known = new Map<number, Promise<void>>();

  constructor(private readonly db: Database) {}

  ensure(day: number): Promise<void> {
    let made = this.known.get(day);
    if (!made) {
      this.known.set(day, (made = this.create(day)));
      made.catch(() => this.known.delete(day));
    }
    return made;
  }

  /** Another process may have dropped a day. */
  forget(): void {
    this.known.clear();
  }

  async list(): Promise<{ day: string; bytes: number }[]> {
    const { rows } = await this.db.pool.query<{ day: string; bytes: number }>(
      `SELECT to_char(to_date(right(relname, 8), 'YYYYMMDD'), 'YYYY-MM-DD') AS day,
         coalesce(sum(pg_total_relation_size(oid)), 0)::float8 AS bytes
       FROM pg_class WHERE relnamespace = 'logs'::regnamespace AND relkind = 'r' AND relispartition
       GROUP BY 1 ORDER BY 1`,
    );
    return rows;
  }

  async dropBefore(firstKept: number): Promise<void> {
    const old = (await this.list())
      .map(({ day }) => Date.parse(day) / DAY_MS)
      .filter((day) => day < firstKept);
    if (old.length === 0) return;
    const tables = old.flatMap((day) => TABLES.map((table) => `logs.${table}_${suffixOf(day)}`));
    try {
      await inTransaction(this.db.pool, (client) =>
        client.query(`${LOCK}; SET LOCAL lock_timeout = '400ms'; DROP TABLE IF EXISTS ${tables.join(', ')}`),
      );
    } catch (error) {
      if (error instanceof pg.DatabaseError && error.code === LOCK_NOT_AVAILABLE) return;
      throw error;
    }
    this.forget();
    await this.db.pool.query('DELETE FROM logs.batch WHERE last_hour < $1', [firstKept * 24]);
  }

  /** Files the words that wait in each index's pending list, all of which every search has to read. */
  async settleIndexes(): Promise<void> {
    await this.db.pool.query(
      `SELECT gin_clean_pending_list(inhrelid) FROM pg_inherits WHERE inhparent = 'logs.entry_terms'::regclass`,
    );
  }

  /** `CREATE TABLE … PARTITION OF` would wait for every search and stop all else meanwhile. Attaching does not. */
  private create(day: number): Promise<void> {
    return inTransaction(this.db.sidePool, async (client) => {
      await client.query(LOCK);
      for (const table of TABLES) {
        const name = `logs.${table}_${suffixOf(day)}`;
        const { rowCount } = await client.query('SELECT WHERE to_regclass($1) IS NULL', [name]);
        if (rowCount === 0) continue;
        await client.query(`CREATE TABLE ${name} (LIKE logs.${table});
          ALTER TABLE logs.${table} ATTACH PARTITION ${name} FOR VALUES FROM (${day * 24}) TO (${day * 24 + 24})`);
      }
    });
  }
}
