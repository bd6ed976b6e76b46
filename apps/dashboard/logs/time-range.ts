import { timeText } from '../ui/wording.ts';

/** Each end is an age such as `15m`, or an ISO 8601 time. An end that is absent is open. */
export interface Range {
  since?: string;
  until?: string;
}

export const DEFAULT_SINCE = '24h';
/** In the address, where no `since` means the usual range. */
export const ALL_TIME = 'all';

export const PRESETS = new Map([
  ['15m', 'Last 15 minutes'],
  ['1h', 'Last hour'],
  ['6h', 'Last 6 hours'],
  ['24h', 'Last 24 hours'],
  ['7d', 'Last 7 days'],
  ['30d', 'Last 30 days'],
  [ALL_TIME, 'All time'],
]);

export function rangeIn(filters: URLSearchParams): Range {
  const until = filters.get('until') ?? undefined;
  const since = filters.get('since') ?? (until === undefined ? DEFAULT_SINCE : ALL_TIME);
  return { since: since === ALL_TIME ? undefined : since, until };
}

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

export function isAge(text: string): boolean {
  return text.length <= 40 && /^(\d{1,7}(\.\d+)?[smhdw])+$/.test(text);
}

/** As the server reads it, or NaN. */
export function momentOf(text: string, now: number): number {
  if (text === 'now') return now;
  if (isAge(text)) {
    const parts = [...text.matchAll(/([\d.]+)(\w)/g)];
    return Math.max(
      0,
      parts.reduce((ms, [, amount, unit = '']) => ms - Number(amount) * (UNIT_MS[unit] ?? 0), now),
    );
  }
  if (!/^\d{4}-\d\d-\d\d/.test(text)) return NaN;
  return Date.parse(/:\d\d(\.\d+)?$/.test(text) && !/[+-]\d\d:\d\d$/.test(text) ? `${text}Z` : text);
}

export function rangeText({ since, until }: Range, zone: string): string {
  if (until === undefined && (since === undefined || isAge(since))) {
    return PRESETS.get(since ?? ALL_TIME) ?? `Last ${since ?? ''}`;
  }
  const [from = '', to = ''] = [since ?? 'Oldest entry', until ?? 'now'].map((end) => {
    if (isAge(end)) return `${end} ago`;
    return end === 'now' || Number.isNaN(momentOf(end, 0)) ? end : timeText(momentOf(end, 0), zone);
  });
  const [[day, time, offset], [otherDay, ...rest]] = [from.split(' '), to.split(' ')];
  const isOneDay = offset !== undefined && day === otherDay && offset === rest[1];
  return isOneDay ? `${day ?? ''} ${time ?? ''} to ${rest.join(' ')}` : `${from} to ${to}`;
}

/** Three times as long about the same middle, but not into the future. Null if it has no beginning. */
export function widened({ since, until = 'now' }: Range, now: number): Range | null {
  const [from, to] = [momentOf(since ?? '', now), momentOf(until, now)];
  if (!(from < to)) return null;
  const iso = (ms: number): string => new Date(Math.max(0, ms)).toISOString();
  return { since: iso(2 * from - to), until: 2 * to - from < now ? iso(2 * to - from) : undefined };
}

/** For a `datetime-local` input. */
export function wallTime(ms: number, zone: string): string {
  return Number.isNaN(ms) ? '' : timeText(ms, zone).split(' ').slice(0, 2).join('T');
}

/** From such an input, or NaN. The user's zone is either UTC or the browser's own. */
export function fromWallTime(text: string, zone: string): number {
  return /^\d{4}-/.test(text) ? Date.parse(zone === 'UTC' ? `${text}Z` : text) : NaN;
}
