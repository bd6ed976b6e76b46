import type { LogStatus } from '#contracts';

const DAY_MS = 86_400_000;
const UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

export function sizeText(days: readonly { bytes: number }[]): string {
  const bytes = days.reduce((sum, day) => sum + day.bytes, 0);
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${UNITS[power] ?? ''}`;
}

/** The server keeps today and that many whole days before it, by UTC. */
export function daysDropped(days: LogStatus['days'], keep: number, now: number): LogStatus['days'] {
  const firstKept = (Math.floor(now / DAY_MS) - keep) * DAY_MS;
  return days.filter(({ day }) => Date.parse(day) < firstKept).sort((a, b) => a.day.localeCompare(b.day));
}
