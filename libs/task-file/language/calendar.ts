// A "wall second" counts from 1970-01-01T00:00:00 on the camera's wall clock. It has no time zone.
import type { Duration, Range, Schedule } from './model.ts';

const DAY = 86_400;
/** Bounds the work of one look ahead. Counted in durations examined. */
const LOOK_AHEAD = 800;

export interface Stretch {
  holds: boolean;
  /** The first wall second at which `holds` may differ. It can be early, but is never late. */
  until: number;
}

/** Whether a schedule holds at a wall second, and for how long that stays so. */
export function stretchAt(schedule: Schedule, second: number): Stretch {
  const stretch = nearStretch(schedule, second);
  for (let work = 0; work < LOOK_AHEAD && stretch.until !== Infinity; work += schedule.durations.length) {
    const next = nearStretch(schedule, stretch.until);
    if (next.holds !== stretch.holds) break;
    stretch.until = next.until;
  }
  return stretch;
}

export function scheduleHolds(schedule: Schedule, second: number): boolean {
  return nearStretch(schedule, second).holds;
}

function nearStretch({ durations }: Schedule, second: number): Stretch {
  let holdsUntil = -Infinity;
  let failsUntil = Infinity;
  for (const duration of durations) {
    const { holds, until } = durationStretch(duration, second);
    if (holds) holdsUntil = Math.max(holdsUntil, until);
    else failsUntil = Math.min(failsUntil, until);
  }
  return holdsUntil > second ? { holds: true, until: holdsUntil } : { holds: false, until: failsUntil };
}

function durationStretch(duration: Duration, second: number): Stretch {
  const day = Math.floor(second / DAY);
  const time = second - day * DAY;
  let until = Infinity;
  if (duration.date ?? duration.month ?? duration.monthday ?? duration.weekday) {
    until = (day + 1) * DAY;
    if (!matchesDay(duration, day)) return { holds: false, until };
  }
  for (const [field, unit, count] of CLOCK_FIELDS) {
    const ranges = duration[field];
    if (!ranges) continue;
    const value = Math.floor(time / unit) % count;
    const edge = second - (time % unit) + (nextEdge(ranges, value, count) - value) * unit;
    if (!within(ranges, value)) return { holds: false, until: edge };
    until = Math.min(until, edge);
  }
  return { holds: true, until };
}

/** Each with the seconds in its unit and the units in its period, coarsest first. */
const CLOCK_FIELDS = [
  ['time', 1, DAY],
  ['hour', 3600, 24],
  ['minute', 60, 60],
  ['second', 1, 60],
] as const;

/** `day` counts from 1970-01-01. */
export function matchesDay({ date, month, monthday, weekday }: Duration, day: number): boolean {
  const moment = new Date(day * DAY * 1000);
  const monthNumber = moment.getUTCMonth() + 1;
  return (
    within(weekday, moment.getUTCDay()) &&
    within(month, monthNumber) &&
    within(monthday, moment.getUTCDate()) &&
    within(date, monthNumber * 100 + moment.getUTCDate())
  );
}

function within(ranges: readonly Range[] | undefined, value: number): boolean {
  return !ranges || ranges.some(({ from, to }) => from <= value && value <= to);
}

function nextEdge(ranges: readonly Range[], value: number, count: number): number {
  let edge = count;
  for (const { from, to } of ranges) {
    if (from > value) edge = Math.min(edge, from);
    else if (to >= value) edge = Math.min(edge, to + 1);
  }
  return edge;
}
