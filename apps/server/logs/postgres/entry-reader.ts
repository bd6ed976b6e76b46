import type { LogEntry } from '#contracts';
import type { EntryFilter } from '../entry-filter.ts';
import type { EntryReader, Place } from '../log-store.ts';
import type { Parameters } from './conditions.ts';
import { hourOf, present, ROW, type Row } from './rows.ts';
import type { Hours, SearchSession, SearchSessions } from './search-session.ts';

/** Entries that are read in order of time, for each one wanted, before the word index is asked. */
const GLANCE_FACTOR = 20;
const NEWEST_FIRST = 'ORDER BY time DESC, id DESC';

/** Spans of growing length, newest first: an hour, three more, the rest of that day, then 1, 4, 16… days. */
export function spansBack({ first, last }: Hours): Hours[] {
  const spans: Hours[] = [];
  for (let end = last, step = 0; end >= first; step++) {
    const length = [1, 3, (end % 24) + 1][step] ?? 24 * 4 ** (step - 3);
    spans.push({ first: end - length + 1, last: end });
    end -= length;
  }
  return spans;
}

/** The key of the only camera that the query can match, if it says so outright. */
function soleCamera({ query, cameras }: SearchSession): number | undefined {
  const parts = query.type === 'and' ? query.parts : [query];
  return parts.map((part) => cameras.get(part)).find((keys) => keys?.length === 1)?.[0];
}

/**
 * The newest matches. What is common is found by a glance at the newest entries. What is not is rare enough
 * for the word index, which knows no order, and so is asked for one span of time after another.
 */
export async function newestMatches(
  session: SearchSession,
  limit: number,
  before?: Place,
): Promise<LogEntry[]> {
  const earlier = (parameters: Parameters): string =>
    before
      ? `hour <= ${hourOf(before.time)} AND (time, id) < (${parameters.add(before.time)}, ${parameters.add(before.id)})`
      : 'true';
  const page = (source: string): string => `SELECT ${ROW} FROM (${source}) e ORDER BY e.time DESC, e.id DESC`;

  const camera = soleCamera(session);
  const glance = await session.select<Row>((parameters) => {
    const newest = `SELECT * FROM logs.entry WHERE ${session.inRange(parameters)} AND ${earlier(parameters)}
      ${camera === undefined ? '' : `AND camera = ${camera}`} ${NEWEST_FIRST}
      ${session.isIndexed ? `LIMIT ${Math.max(limit, 100) * GLANCE_FACTOR}` : 'OFFSET 0'}`;
    return page(
      `SELECT * FROM (${newest}) newest WHERE ${session.condition(parameters)} ${NEWEST_FIRST} LIMIT ${limit}`,
    );
  });
  const extent = glance.length < limit && session.isIndexed ? await session.extent() : null;
  if (!extent) return glance.map(present);

  const rows: Row[] = [];
  const last = Math.min(hourOf(extent.newest), before ? hourOf(before.time) : Infinity);
  for (const span of spansBack({ first: hourOf(extent.oldest), last })) {
    const found = await session.select<Row>((parameters) => {
      const matches = `SELECT * FROM logs.entry WHERE ${session.matches(parameters, span, earlier(parameters))}`;
      return page(`SELECT * FROM (${matches} OFFSET 0) matches ${NEWEST_FIRST} LIMIT ${limit - rows.length}`);
    }, true);
    if (rows.push(...found) === limit) break;
  }
  return rows.map(present);
}

export class PostgresReader implements EntryReader {
  constructor(private readonly sessions: SearchSessions) {}

  newest(filter: EntryFilter, limit: number, before?: Place): Promise<LogEntry[]> {
    return this.sessions.run(filter, (session) => newestMatches(session, limit, before));
  }

  async around(filter: EntryFilter, id: string, before: number, after: number): Promise<LogEntry[]> {
    const side = (comparison: string, order: string, limit: number): string =>
      `(SELECT * FROM logs.entry WHERE camera = hit.camera AND (time, id) ${comparison} (hit.time, hit.id)
        ORDER BY time ${order}, id ${order} LIMIT ${limit})`;
    const rows = await this.sessions.run(filter, (session) =>
      session.select<Row>(
        (parameters) => `SELECT ${ROW}
          FROM (SELECT camera, time, id FROM logs.entry WHERE id = ${parameters.add(id)}
            AND (${session.inRange(parameters)} AND ${session.condition(parameters)}) IS TRUE LIMIT 1) hit,
            LATERAL (${side('<', 'DESC', before)} UNION ALL ${side('>=', 'ASC', after + 1)}) e
          ORDER BY e.time, e.id`,
      ),
    );
    return rows.map(present);
  }
}
