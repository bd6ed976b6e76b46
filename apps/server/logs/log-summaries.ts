import { Injectable } from '@nestjs/common';
import {
  LOG_FACETS,
  LOG_LEVELS,
  type LogCount,
  type LogFacets,
  type LogFacetsQuery,
  type LogHistogram,
  type LogHistogramQuery,
} from '#contracts';
import type { EntryFilter } from './entry-filter.ts';
import { LogStore } from './log-store.ts';

const BUCKET_SECONDS = [
  1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200,
];

const sum = (rows: readonly { count: number }[]): number =>
  rows.reduce((total, { count }) => total + count, 0);

/** The shortest round length of which no more than `most` buckets cover the range. */
function bucketSeconds(fromMs: number, lastMs: number, most: number): number {
  for (let step = 0; ; step++) {
    const seconds = BUCKET_SECONDS[step] ?? 86_400 * 2 ** (step - BUCKET_SECONDS.length);
    if (Math.floor(lastMs / 1000 / seconds) - Math.floor(fromMs / 1000 / seconds) < most) return seconds;
  }
}

/** Counts, histograms and facets. */
@Injectable()
export class LogSummaries {
  constructor(private readonly store: LogStore) {}

  async count(filter: EntryFilter): Promise<LogCount> {
    return { count: await this.store.counts.total(filter) };
  }

  /** Without a range, from the oldest entry until now. Empty buckets are there too. */
  async histogram(filter: EntryFilter, { buckets: most, exact }: LogHistogramQuery): Promise<LogHistogram> {
    const until = filter.until ?? new Date();
    const fromMs = (filter.since ?? (await this.store.counts.oldest(filter)) ?? until).getTime();
    const lastMs = Math.max(fromMs, until.getTime() - 1);
    const seconds = bucketSeconds(fromMs, lastMs, most);
    const { rows, approximate } = await this.store.counts.buckets(
      { ...filter, until },
      seconds,
      exact === 'true',
    );

    const buckets = new Map<number, LogHistogram['buckets'][number]>();
    for (let ms = fromMs - (fromMs % (seconds * 1000)); ms <= lastMs; ms += seconds * 1000) {
      buckets.set(ms, { time: new Date(ms).toISOString(), count: 0, levels: {} });
    }
    for (const { start, level, count } of rows) {
      const bucket = buckets.get(start.getTime());
      if (!bucket) continue;
      bucket.count += count;
      bucket.levels[LOG_LEVELS[level] ?? 'notice'] = count;
    }
    return {
      total: sum([...buckets.values()]),
      approximate,
      bucketSeconds: seconds,
      buckets: [...buckets.values()],
    };
  }

  async facets(filter: EntryFilter, { limit, exact }: LogFacetsQuery): Promise<LogFacets> {
    const { rows, approximate } = await this.store.counts.facets(filter, limit, exact === 'true');
    const facets = LOG_FACETS.map((field) => ({
      field,
      values: rows
        .filter((row) => row.field === field)
        .slice(0, limit)
        .map(({ value, count }) => ({
          value: (field === 'level' ? LOG_LEVELS[Number(value)] : value) ?? '',
          count,
        })),
    }));
    return { total: sum(rows.filter(({ field }) => field === 'level')), approximate, facets };
  }
}
