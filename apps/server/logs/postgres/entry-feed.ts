import type { EntryFilter } from '../entry-filter.ts';
import type { EntryFeed, FeedPage, FeedPlace } from '../log-store.ts';
import { newestMatches } from './entry-reader.ts';
import { present, ROW, type Row } from './rows.ts';
import type { SearchSessions } from './search-session.ts';

const BATCHES_AT_ONCE = 500;
const ENTRIES_AT_ONCE = 20_000;

export class PostgresFeed implements EntryFeed {
  constructor(private readonly sessions: SearchSessions) {}

  start(filter: EntryFilter, limit: number): Promise<FeedPage> {
    return this.sessions.run(filter, async (session) => {
      const [head] = await session.select<{ seq: string | null }>(
        () => 'SELECT max(seq) AS seq FROM logs.batch',
      );
      const items = (await newestMatches(session, limit)).reverse();
      return { items, next: { batch: Number(head?.seq ?? 0) + 1, offset: 0 }, behind: false };
    });
  }

  after(filter: EntryFilter, place: FeedPlace, limit: number): Promise<FeedPage> {
    return this.sessions.run(filter, async (session) => {
      const batches = await session.select<{ seq: number; firstId: number; size: number }>(
        () => `SELECT seq::float8, first_id::float8 AS "firstId", size FROM logs.batch b
          WHERE seq >= ${place.batch} ORDER BY b.seq LIMIT ${BATCHES_AT_ONCE}`,
      );
      let entries = 0;
      const taken = batches.filter(({ size }) => (entries += size) - size < ENTRIES_AT_ONCE);
      const last = taken.at(-1);
      if (!last) return { items: [], next: place, behind: false };

      const rows = await session.select<Row>(
        (parameters) => `SELECT ${ROW} FROM (
          SELECT b.seq, matches.* FROM logs.batch b, LATERAL (
            SELECT * FROM logs.entry
            WHERE hour BETWEEN b.first_hour AND b.last_hour AND id < b.first_id + b.size
              AND id >= b.first_id + CASE b.seq WHEN ${place.batch} THEN ${place.offset} ELSE 0 END
              AND (${session.inRange(parameters)} AND ${session.condition(parameters)}) IS TRUE
            ORDER BY id LIMIT ${limit}) matches
          WHERE b.seq BETWEEN ${place.batch} AND ${last.seq} ORDER BY b.seq, id LIMIT ${limit}) e
          ORDER BY e.seq, e.id`,
      );
      const items = rows.map(present);
      const lastId = Number(rows[limit - 1]?.id);
      const cut = taken.find(({ firstId, size }) => lastId >= firstId && lastId < firstId + size);
      if (cut) return { items, next: { batch: cut.seq, offset: lastId - cut.firstId + 1 }, behind: true };
      const behind = taken.length < batches.length || batches.length === BATCHES_AT_ONCE;
      return { items, next: { batch: last.seq + 1, offset: 0 }, behind };
    });
  }
}
