import { LogQueryError, parseLogQuery, type LogFilter, type LogQuery } from '#contracts';
import { Problem, wallToEpochMs } from '../platform/index.ts';

/** Which entries are meant. The range holds `since`, but not `until`. */
export interface EntryFilter {
  query: LogQuery;
  since?: Date | undefined;
  until?: Date | undefined;
  /** Without it, the entries of all cameras, also of removed ones, and those about no camera. */
  cameraIds?: readonly string[] | undefined;
}

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** An age such as `15m` or `1h30m`, `now`, or an ISO 8601 date or time, which without an offset is in that zone. */
export function parseMoment(given: string, nowMs: number, timeZone = 'UTC'): Date {
  const text = given.trim();
  if (text === 'now') return new Date(nowMs);
  if (/^(\d{1,7}(\.\d+)?[smhdw])+$/.test(text)) {
    const parts = [...text.matchAll(/([\d.]+)(\w)/g)];
    const ageMs = parts.reduce(
      (sum, [, amount, unit = '']) => sum + Number(amount) * (UNIT_MS[unit] ?? 0),
      0,
    );
    return new Date(Math.max(0, nowMs - ageMs));
  }
  const [, date = '', time = '00:00', offset] = ISO.exec(text) ?? [];
  const fullOffset = offset
    ?.toUpperCase()
    .replace(/^(.\d\d):?(\d\d)?$/, (_, h: string, m?: string) => `${h}:${m ?? '00'}`);
  const ms = Date.parse(`${date}T${time}${fullOffset ?? 'Z'}`);
  // Date.parse takes 30 February for a day in March.
  if (date === '' || Number.isNaN(ms) || !new Date(date).toISOString().startsWith(date)) {
    throw new Problem(
      400,
      `"${text}" is not a time. Give an age (15m, 1h, 7d) or a time (2026-03-02T08:00:00Z).`,
    );
  }
  return new Date(Math.max(0, offset ? ms : wallToEpochMs(timeZone, ms)));
}

export function readQuery(query: string): LogQuery {
  try {
    return parseLogQuery(query);
  } catch (error) {
    throw error instanceof LogQueryError
      ? new Problem(400, error.message, { position: error.position })
      : error;
  }
}

export function readFilter({ query, since, until }: LogFilter): EntryFilter {
  const now = Date.now();
  const [from, to] = [since, until].map((text) => (text ? parseMoment(text, now) : undefined));
  if (from && to && from > to) throw new Problem(400, 'The time range ends before it begins.');
  return { query: readQuery(query), since: from, until: to };
}
