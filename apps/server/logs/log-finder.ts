import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import {
  quoteLogValue,
  type LogContextQuery,
  type LogEntry,
  type LogExcerpt,
  type LogPage,
  type LogSearch,
  type LogTail,
  type LogTailQuery,
} from '#contracts';
import { Problem } from '../platform/index.ts';
import { readQuery, type EntryFilter } from './entry-filter.ts';
import { LogStore, type Place } from './log-store.ts';

const TAIL_PAUSE_MS = 250;
const EXPORT_PAGE = 2000;
const LONGEST_RUN = 1000;
/** An input that changed this shortly before a firing is taken for its cause. */
const TRIGGER_MS = 1000;

const placeOf = ({ time, id }: LogEntry): Place => ({ time: new Date(time), id });

function readCursor(cursor: string, pattern: RegExp): [string, string] {
  const [, first, second] = pattern.exec(cursor) ?? [];
  if (!first || !second) throw new Problem(400, 'The cursor is not one that this server gave.');
  return [first, second];
}

/** The ways to read entries. */
@Injectable()
export class LogFinder {
  constructor(private readonly store: LogStore) {}

  /** Newest first. The cursor holds the id as well, so paging is stable on equal times. */
  async page(filter: EntryFilter, { limit, cursor }: LogSearch): Promise<LogPage> {
    const [timeMs, id] = cursor === undefined ? [] : readCursor(cursor, /^(\d{1,14})-(\d{1,18})$/);
    const before = id === undefined ? undefined : { time: new Date(Number(timeMs)), id };
    const found = await this.store.reader.newest(filter, limit + 1, before);
    const last = found.length > limit ? found[limit - 1] : undefined;
    return { items: found.slice(0, limit), next: last ? `${Date.parse(last.time)}-${last.id}` : null };
  }

  /** Newest first, with no more than a page in memory and no connection held between pages. */
  async *pages(filter: EntryFilter, limit = Infinity): AsyncGenerator<LogEntry[]> {
    let before: Place | undefined;
    for (let left = limit; left > 0; left -= EXPORT_PAGE) {
      const page = await this.store.reader.newest(filter, Math.min(left, EXPORT_PAGE), before);
      yield page;
      const last = page[EXPORT_PAGE - 1];
      if (!last) return;
      before = placeOf(last);
    }
  }

  /** Answers as soon as there is something new, and at the latest when the wait is over. */
  async tail(
    filter: EntryFilter,
    { cursor, limit, wait }: LogTailQuery,
    isGone: () => boolean,
  ): Promise<LogTail> {
    const deadline = performance.now() + wait * 1000;
    const [batch, offset] = cursor === undefined ? [] : readCursor(cursor, /^t(\d{1,15})-(\d{1,5})$/);
    // A late entry is news whatever its time, so the range bounds only the first reply.
    const news = { ...filter, since: undefined, until: undefined };
    let page = await (batch === undefined
      ? this.store.feed.start(filter, limit)
      : this.store.feed.after(news, { batch: Number(batch), offset: Number(offset) }, limit));
    while (batch !== undefined && page.items.length === 0 && performance.now() < deadline) {
      if (!page.behind) await sleep(TAIL_PAUSE_MS);
      if (isGone()) break;
      page = await this.store.feed.after(news, page.next, limit);
    }
    return { items: page.items, cursor: `t${page.next.batch}-${page.next.offset}` };
  }

  async context(filter: EntryFilter, id: string, { before, after }: LogContextQuery): Promise<LogExcerpt> {
    const items = await this.store.reader.around(filter, id, before, after);
    if (items.length === 0) throw new Problem(404, `There is no log entry ${id}. It may have expired.`);
    return { items };
  }

  /** A run from the input that set it off to its last exit. */
  async story({ cameraIds }: EntryFilter, run: string, camera: string | undefined): Promise<LogExcerpt> {
    const find = async (query: string, limit: number, since?: Date, before?: LogEntry): Promise<LogEntry[]> =>
      (
        await this.store.reader.newest(
          { query: readQuery(query), since, cameraIds },
          limit,
          before && placeOf(before),
        )
      ).reverse();
    const onCamera = (name: string | undefined): string => (name ? `camera:${quoteLogValue(name)}` : '');

    const own = await find(`run:${quoteLogValue(run)} ${onCamera(camera)}`, LONGEST_RUN);
    const [first] = own;
    if (!first) throw new Problem(404, `The log has no run ${run}. It may have expired.`);
    const cameras = [...new Set(own.map((entry) => entry.camera))];
    if (cameras.length > 1) {
      throw new Problem(
        409,
        `Several cameras have a run ${run}. Name one: ${cameras.slice(0, 10).join(', ')}.`,
      );
    }
    if (first.file === null || first.event === null) return { items: own };

    const event = `${onCamera(first.camera)} file:${quoteLogValue(first.file)} event:${first.event}`;
    const earlier = await find(`${event} kind:(fire OR wait)`, 10, undefined, first);
    const lead = earlier.slice(
      Math.max(
        0,
        earlier.findLastIndex(({ kind }) => kind === 'fire'),
      ),
    );
    const [fire] = lead;
    if (!fire) return { items: own };
    const justBefore = new Date(Date.parse(fire.time) - TRIGGER_MS);
    const trigger = await find(`${onCamera(first.camera)} kind:input`, 1, justBefore, fire);
    return { items: [...trigger, ...lead, ...own] };
  }
}
