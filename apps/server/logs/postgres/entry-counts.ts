import type pg from 'pg';
import { LOG_FACETS, type LogQuery } from '#contracts';
import { compareNames } from '#contracts/name-order';
import type { EntryFilter } from '../entry-filter.ts';
import type { BucketRow, Counted, EntryCounts, FacetRow } from '../log-store.ts';
import { cameraTerms, candidatesOf, conditionOf, mayConcern } from './conditions.ts';
import { cameraKey, cameraName, SAMPLE_WEIGHT } from './rows.ts';
import { cameraTest, type SearchSession, type SearchSessions } from './search-session.ts';

/** Every match is counted if the range has so few entries, or so few must be read, or too few match for a sample. */
const FEW_ENTRIES = 200_000;
const FEW_CANDIDATES = 20_000;
const FEW_MATCHES = 2000;

async function hasMany(session: SearchSession): Promise<boolean> {
  // Each limit ends its scan as soon as the answer is yes.
  const exceeds = async (most: number, query: LogQuery): Promise<boolean> => {
    const rows = await session.select(
      (parameters) => `SELECT FROM (
        SELECT sum(${SAMPLE_WEIGHT}) OVER (ROWS UNBOUNDED PRECEDING) AS so_far FROM logs.sample
        WHERE ${session.inRange(parameters)} AND ${conditionOf(query, session.cameras, parameters)}
      ) running WHERE so_far > ${most} LIMIT 1`,
    );
    return rows.length > 0;
  };
  const { query } = session;
  return (
    (await exceeds(FEW_ENTRIES, { type: 'and', parts: [] })) &&
    (await exceeds(FEW_CANDIDATES, candidatesOf(query))) &&
    exceeds(FEW_MATCHES, query)
  );
}

export class PostgresCounts implements EntryCounts {
  constructor(private readonly sessions: SearchSessions) {}

  async total(filter: EntryFilter): Promise<number> {
    const { rows } = await this.aggregate<{ count: number }>(
      filter,
      true,
      (source, count) => `SELECT ${count} AS count FROM ${source}`,
    );
    return rows[0]?.count ?? 0;
  }

  oldest(filter: EntryFilter): Promise<Date | undefined> {
    return this.sessions.run(filter, async (session) => (await session.extent())?.oldest);
  }

  buckets(filter: EntryFilter, seconds: number, exact: boolean): Promise<Counted<BucketRow>> {
    return this.aggregate(
      filter,
      exact,
      (source, count) => `SELECT date_bin('${seconds} s', time, 'epoch') AS start, level, ${count} AS count
        FROM ${source} GROUP BY 1, 2`,
    );
  }

  facets(filter: EntryFilter, limit: number, exact: boolean): Promise<Counted<FacetRow>> {
    const field = LOG_FACETS.map((name) => `WHEN grouping(${name}) = 0 THEN '${name}'`).join(' ');
    const value = LOG_FACETS.map((name) => `${name}::text`).join(', ');
    // The fields other than the camera come in few combinations, so one pass finds those and the rest is cheap.
    const others = LOG_FACETS.filter((name) => name !== 'camera').join(', ');
    return this.aggregate(
      filter,
      exact,
      (source, count) => `
        WITH combinations AS (
          SELECT camera, ${others}, ${count} AS count FROM ${source} GROUP BY GROUPING SETS ((camera), (${others}))
        ), counted AS (
          SELECT CASE ${field} END AS field, nullif(coalesce(${value}), '') AS value, sum(count) AS count
          FROM combinations GROUP BY GROUPING SETS (${LOG_FACETS.join(', ')})
        ), ranked AS (
          SELECT *, row_number() OVER (PARTITION BY field ORDER BY count DESC, value) AS rank
          FROM counted WHERE value IS NOT NULL AND (field, value) <> ('camera', '0')
        )
        SELECT field, CASE field WHEN 'camera' THEN ${cameraName('value::int')} ELSE value END AS value, count
        FROM ranked WHERE rank <= ${limit} OR field = 'level' ORDER BY rank`,
    );
  }

  silentCameras(query: LogQuery, since: Date): Promise<string[]> {
    return this.sessions.run({ query, since }, async (session) => {
      const terms: LogQuery[] = cameraTerms(query);
      const cameras = await session.select<{ id: string; among: (boolean | null)[] }>((parameters) => {
        const tests = cameraTerms(query).map((term) => cameraTest(term, parameters));
        return `SELECT id, ARRAY[${tests.join(', ')}]::boolean[] AS among FROM "Camera"
          WHERE "createdAt" <= ${parameters.add(since)}`;
      });
      const watched = cameras.filter(({ among }) =>
        mayConcern(query, (term) => (terms.includes(term) ? among[terms.indexOf(term)] === true : undefined)),
      );
      const silent = await session.select<{ name: string }>(
        (parameters) => `SELECT c.name FROM "Camera" c
          WHERE c.id = ANY(${parameters.add(watched.map(({ id }) => id))}) AND NOT EXISTS (
            SELECT FROM logs.entry WHERE camera = ${cameraKey('c.id')} AND ${session.inRange(parameters)}
              AND source <> 'camfleet' AND (${session.condition(parameters)}) IS TRUE OFFSET 0)`,
      );
      return silent.map(({ name }) => name).sort(compareNames);
    });
  }

  private aggregate<Result extends pg.QueryResultRow>(
    filter: EntryFilter,
    exact: boolean,
    sql: (source: string, count: string) => string,
  ): Promise<Counted<Result>> {
    return this.sessions.run(filter, async (session) => {
      const approximate = !exact && (await hasMany(session));
      const rows = await session.select<Result>(
        (parameters) =>
          approximate
            ? sql(
                `logs.sample WHERE ${session.inRange(parameters)} AND ${session.condition(parameters)}`,
                `sum(${SAMPLE_WEIGHT})::float8`,
              )
            : sql(`logs.entry WHERE ${session.matches(parameters)}`, 'count(*)::float8'),
        !approximate,
      );
      return { rows, approximate };
    });
  }
}
