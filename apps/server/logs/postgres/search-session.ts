import pLimit from 'p-limit';
import pg from 'pg';
import type { LogQuery } from '#contracts';
import { Problem, type Config, type Database } from '../../platform/index.ts';
import type { EntryFilter } from '../entry-filter.ts';
import {
  anyTerm,
  cameraTerms,
  conditionOf,
  likePattern,
  numbersFrom,
  Parameters,
  TERMS,
  termsOf,
  type CameraKeys,
  type CameraTerm,
} from './conditions.ts';
import { CAMERAS, hourOf } from './rows.ts';

/** Both ends included. */
export interface Hours {
  first: number;
  last: number;
}

/** Searches leave most of the pool's connections to deployments and ingest. */
const AT_ONCE = 4;
const MOST_WAITING = 200;
const MOST_HOUR_TERMS = 48;
const QUERY_CANCELED = '57014';

class OutOfTime extends Error {}

/** The test for a `camera:` or `label.` term, on a relation with `name` and `labels`. */
export function cameraTest(term: CameraTerm, parameters: Parameters): string {
  const value = term.type === 'label' ? `labels->>${parameters.add(term.key)}::text` : 'name';
  return `lower(${value}) LIKE lower(${parameters.add(likePattern(term.pattern).normalize())})`;
}

/** One search: a snapshot, a deadline, and the query with its cameras looked up. */
export class SearchSession {
  /** The filter's query, limited to the filter's cameras. */
  query: LogQuery;
  cameras: CameraKeys = new Map();
  private terms: string | null = null;
  private settings = '';

  constructor(
    private readonly client: pg.PoolClient,
    private readonly filter: EntryFilter,
    private readonly deadline: number,
  ) {
    this.query = filter.query;
  }

  get isIndexed(): boolean {
    return this.terms !== null;
  }

  get hours(): Hours {
    const { since, until } = this.filter;
    return { first: since ? hourOf(since) : 0, last: until ? hourOf(until) : 2 ** 31 - 1 };
  }

  async prepare(): Promise<void> {
    const { query, cameraIds } = this.filter;
    const cameras = new Map<LogQuery, number[]>();
    for (const term of cameraTerms(query)) {
      cameras.set(term, await this.keysWhere((parameters) => cameraTest(term, parameters)));
    }
    if (cameraIds) {
      // As a term, the limit also narrows the search through the indexes.
      const limit: CameraTerm = { type: 'field', field: 'camera', pattern: [] };
      cameras.set(
        limit,
        await this.keysWhere((parameters) => `id = ANY(${parameters.add(cameraIds)}::uuid[])`),
      );
      this.query = { type: 'and', parts: [limit, ...(query.type === 'and' ? query.parts : [query])] };
    }
    this.cameras = cameras;
    this.terms = termsOf(this.query, cameras);
  }

  private async keysWhere(test: (parameters: Parameters) => string): Promise<number[]> {
    const rows = await this.select<{ key: number }>(
      (parameters) => `SELECT key FROM ${CAMERAS} named WHERE ${test(parameters)}`,
    );
    return rows.map(({ key }) => key);
  }

  /** With `byTerms`, the statement reads `matches()`, and the planner may not read whole tables for it. */
  async select<Result extends pg.QueryResultRow>(
    sql: (parameters: Parameters) => string,
    byTerms = false,
  ): Promise<Result[]> {
    const mayScan = !(byTerms && this.isIndexed);
    const leftSeconds = Math.max(1, Math.ceil((this.deadline - performance.now()) / 1000));
    if (performance.now() > this.deadline) throw new OutOfTime();
    const settings = `SET LOCAL statement_timeout = '${leftSeconds}s'; SET LOCAL enable_seqscan = ${String(mayScan)}`;
    if (settings !== this.settings) await this.client.query((this.settings = settings));
    const parameters = new Parameters();
    return (await this.client.query<Result>(sql(parameters), parameters.values)).rows;
  }

  inRange(parameters: Parameters): string {
    const { since, until } = this.filter;
    const { first, last } = this.hours;
    return [
      `hour BETWEEN ${first} AND ${last}`,
      ...(since ? [`time >= ${parameters.add(since)}`] : []),
      ...(until ? [`time < ${parameters.add(until)}`] : []),
    ].join(' AND ');
  }

  condition(parameters: Parameters): string {
    return conditionOf(this.query, this.cameras, parameters);
  }

  /**
   * The condition for the matching entries, through the word index if it helps. The planner knows too little
   * of the newest entries to choose well, so `IS TRUE` hides the other indexes from it.
   */
  matches(parameters: Parameters, { first, last } = this.hours, more = 'true'): string {
    const all = `${this.inRange(parameters)} AND ${more} AND ${this.condition(parameters)}`;
    if (this.terms === null) return all;
    const end = this.filter.until ? last : Math.min(last, Math.max(first, hourOf(new Date()) + 1));
    const isWholeDays = first % 24 === 0 && last % 24 === 23;
    const hours =
      isWholeDays || end - first >= MOST_HOUR_TERMS ? '' : `&${anyTerm('#h', numbersFrom(first, end))}`;
    return `hour BETWEEN ${first} AND ${last} AND ${TERMS} @@ ${parameters.add(this.terms + hours)}::tsquery
      AND (${all}) IS TRUE`;
  }

  /** The times of the oldest and the newest entry in the range, whatever the query. */
  async extent(): Promise<{ oldest: Date; newest: Date } | null> {
    const [row] = await this.select<{ oldest: Date | null; newest: Date | null }>(
      (parameters) =>
        `SELECT min(time) AS oldest, max(time) AS newest FROM logs.entry WHERE ${this.inRange(parameters)}`,
    );
    return row?.oldest && row.newest ? { oldest: row.oldest, newest: row.newest } : null;
  }
}

/** Runs searches, a few at a time and each within the time limit. */
export class SearchSessions {
  private readonly slots = pLimit(AT_ONCE);

  constructor(
    private readonly db: Database,
    private readonly config: Config,
  ) {}

  async run<T>(filter: EntryFilter, work: (session: SearchSession) => Promise<T>): Promise<T> {
    if (this.slots.pendingCount >= MOST_WAITING) {
      throw new Problem(429, 'Too many searches are waiting. Try again in a moment.');
    }
    const seconds = this.config.settings.searchTimeoutSeconds;
    const deadline = performance.now() + seconds * 1000;
    return this.slots(async () => {
      const client = await this.db.pool.connect();
      try {
        await client.query(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
          SET LOCAL work_mem = '64MB'; SET LOCAL jit = off`);
        const session = new SearchSession(client, filter, deadline);
        await session.prepare();
        return await work(session);
      } catch (error) {
        const wasCanceled = error instanceof pg.DatabaseError && error.code === QUERY_CANCELED;
        if (!wasCanceled && !(error instanceof OutOfTime)) throw error;
        throw new Problem(
          422,
          `The search took over ${seconds} s. Shorten its time range, or name a camera.`,
        );
      } finally {
        await client.query('ROLLBACK').then(
          () => client.release(),
          () => client.release(true),
        );
      }
    });
  }
}
