import { printRanges } from '#task-file';

export const DAY = 86_400;
export const EVERY_DAY = [0, 1, 2, 3, 4, 5, 6];
export const WORKDAYS = [1, 2, 3, 4, 5];
/** More would pass the 63 bytes that an element of a duration may hold. */
const PERIODS_PER_DURATION = 3;

/** Seconds since midnight, without `to`. */
export interface Period {
  from: number;
  to: number;
}

/** Each weekday's periods, from Sunday: in order, and apart. Exact to the second, whatever a grid can show. */
export type Week = readonly (readonly Period[])[];

export const EMPTY_WEEK: Week = EVERY_DAY.map(() => []);

/** Switches a period on or off on some days, and leaves the rest. */
export function painted(week: Week, days: readonly number[], period: Period, on: boolean): Week {
  if (period.from >= period.to) return week;
  return week.map((periods, day) => {
    if (!days.includes(day)) return periods;
    const rest = periods.flatMap(({ from, to }) => [
      { from, to: Math.min(to, period.from) },
      { from: Math.max(from, period.to), to },
    ]);
    const merged: Period[] = [];
    for (const { from, to } of [...rest, ...(on ? [period] : [])].sort((a, b) => a.from - b.from)) {
      const last = merged.at(-1);
      if (from >= to) continue;
      if (last?.to === from) last.to = to;
      else merged.push({ from, to });
    }
    return merged;
  });
}

/** A period that does not end after it begins runs past midnight, into the days that follow. */
export function withPeriod(week: Week, days: readonly number[], { from, to }: Period): Week {
  if (from < to) return painted(week, days, { from, to }, true);
  const evening = painted(week, days, { from, to: DAY }, true);
  return painted(
    evening,
    days.map((day) => (day + 1) % 7),
    { from: 0, to },
    true,
  );
}

export function coverage(week: Week, day: number, { from, to }: Period): 'all' | 'some' | 'none' {
  const met = week[day]?.find((period) => period.from < to && period.to > from);
  if (!met) return 'none';
  return met.from <= from && met.to >= to ? 'all' : 'some';
}

/** The days that are alike, together. */
export function dayGroups(week: Week): { days: number[]; periods: readonly Period[] }[] {
  const groups = new Map<string, { days: number[]; periods: readonly Period[] }>();
  week.forEach((periods, day) => {
    const key = JSON.stringify(periods);
    if (periods.length > 0) groups.set(key, { days: [...(groups.get(key)?.days ?? []), day], periods });
  });
  return [...groups.values()];
}

/** Numbers in order, as inclusive ranges. */
export function runsOf(numbers: readonly number[]): { from: number; to: number }[] {
  const runs: { from: number; to: number }[] = [];
  for (const number of numbers) {
    const last = runs.at(-1);
    if (last?.to === number - 1) last.to = number;
    else runs.push({ from: number, to: number });
  }
  return runs;
}

/** One line of XML for each duration. */
export function durationsOf(week: Week): string[] {
  return dayGroups(week).flatMap(({ days, periods }) => {
    const weekday = `<weekday>${printRanges('weekday', runsOf(days))}</weekday>`;
    if (periods[0]?.from === 0 && periods[0].to === DAY) return `<duration>${weekday}</duration>`;
    const ranges = periods.map(({ from, to }) => ({ from, to: to - 1 }));
    const lines: string[] = [];
    while (ranges.length > 0) {
      const time = printRanges('time', ranges.splice(0, PERIODS_PER_DURATION));
      lines.push(`<duration>${days.length < 7 ? weekday : ''}<time>${time}</time></duration>`);
    }
    return lines;
  });
}
