/** A time zone: the milliseconds to add to a UTC time to get the local time then. */
export type TimeZone = (utcMs: number) => number;

export const UTC: TimeZone = () => 0;

/** The input of a simulation makes no sense, or is too much. The message is for the user. */
export class SimulationError extends Error {}

/** From `fromMs` of the simulation on, the wall clock shows the simulation's time plus `shiftMs`. */
export interface ClockSpan {
  fromMs: number;
  shiftMs: number;
}

const DAY_MS = 86_400_000;

/** Reads `2026-03-02T08:29:58`, with or without seconds, time or fraction, as milliseconds on the wall clock. */
export function parseWallTime(text: string): number | null {
  const match = /^([12]\d{3}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(?:\.(\d{1,3}))?)?$/.exec(text.trim());
  if (!match) return null;
  const [, date = '', time = '00:00', seconds = ':00', fraction = ''] = match;
  const full = `${date}T${time}${seconds}.${fraction.padEnd(3, '0')}Z`;
  const wallMs = Date.parse(full);
  return Number.isNaN(wallMs) || new Date(wallMs).toISOString() !== full ? null : wallMs;
}

export function formatWallTime(wallMs: number): string {
  return new Date(wallMs).toISOString().replace(/(\.000)?Z$/, '');
}

/** The UTC time at which a wall clock first shows this. */
export function toUtc(time: string, zone: TimeZone): number {
  const wallMs = parseWallTime(time);
  if (wallMs === null)
    throw new SimulationError(`"${time}" is not a wall-clock time such as 2026-03-02T08:30:00.`);
  const moments = [zone(wallMs - DAY_MS), zone(wallMs + DAY_MS)]
    .map((offset) => wallMs - offset)
    .filter((utcMs) => utcMs + zone(utcMs) === wallMs);
  if (moments.length === 0)
    throw new SimulationError(`${time} does not exist in that time zone: the clocks go forward past it.`);
  return Math.min(...moments);
}

/** The wall clock of a simulation, through daylight-saving changes and the times at which it is set. */
export class WallClock {
  readonly spans: ClockSpan[] = [];

  /** `settings` are in order, the first at 0. */
  constructor(
    settings: readonly { atMs: number; to: string }[],
    readonly endMs: number,
    zone: TimeZone,
  ) {
    settings.forEach(({ atMs, to }, index) => {
      const utcShift = toUtc(to, zone) - atMs;
      const until = Math.min(endMs, settings[index + 1]?.atMs ?? endMs);
      for (
        let fromMs = atMs;
        fromMs < until;
        fromMs = nextOffsetChange(zone, fromMs + utcShift, until + utcShift) - utcShift
      ) {
        this.spans.push({ fromMs, shiftMs: utcShift + zone(fromMs + utcShift) });
      }
    });
  }

  wallMs(atMs: number): number {
    let shiftMs = this.spans[0]?.shiftMs ?? 0;
    for (const span of this.spans) if (span.fromMs <= atMs) shiftMs = span.shiftMs;
    return atMs + shiftMs;
  }

  /** What the clock shows so many seconds from the start. */
  time(at: number): string {
    return formatWallTime(this.wallMs(Math.round(at * 1000)));
  }

  /** Seconds from the start for a number of seconds, a wall-clock time, or a time of day: the first that matches. */
  resolve(time: number | string): number {
    const text = String(time).trim();
    if (typeof time === 'number' || /^\d+(\.\d+)?$/.test(text)) return Number(time);
    const isTimeOfDay = /^\d\d?:/.test(text);
    const wanted = parseWallTime(isTimeOfDay ? `1970-01-01T${text.replace(/^\d:/, '0$&')}` : text);
    if (wanted === null) {
      throw new SimulationError(
        `"${text}" is not a time. Give seconds from the start, 08:30:00, or 2026-03-02T08:30:00.`,
      );
    }
    for (const [index, { fromMs, shiftMs }] of this.spans.entries()) {
      const days = isTimeOfDay ? Math.ceil((fromMs + shiftMs - wanted) / DAY_MS) : 0;
      const atMs = wanted + days * DAY_MS - shiftMs;
      // The very end is allowed, as the exclusive end of a range.
      if (atMs >= fromMs && atMs < (this.spans[index + 1]?.fromMs ?? this.endMs + 1)) return atMs / 1000;
    }
    throw new SimulationError(
      `The clock never shows ${text} in the scenario, which runs ${this.describe()}.`,
    );
  }

  describe(): string {
    return `from ${this.time(0)} to ${this.time(this.endMs / 1000)}`;
  }
}

/** No zone changes twice in a day, so a daily look and a bisection find every change. */
function nextOffsetChange(zone: TimeZone, fromUtc: number, untilUtc: number): number {
  const offset = zone(fromUtc);
  for (let low = fromUtc; low < untilUtc; low += DAY_MS) {
    let high = Math.min(low + DAY_MS, untilUtc);
    if (zone(high) === offset) continue;
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (zone(middle) === offset) low = middle;
      else high = middle;
    }
    return high;
  }
  return untilUtc;
}
