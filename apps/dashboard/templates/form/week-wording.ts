import { DAY, dayGroups, runsOf, type Period, type Week } from './model/week.ts';

export const DAY_NAMES = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];
export const FROM_MONDAY = [1, 2, 3, 4, 5, 6, 0];

export function shortDay(day: number): string {
  return DAY_NAMES[day % 7]?.slice(0, 3) ?? '';
}

/** `08:30`, with seconds only where there are any. */
export function clockText(seconds: number): string {
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) =>
    String(Math.floor(part)).padStart(2, '0'),
  );
  return parts.slice(0, seconds % 60 === 0 ? 2 : 3).join(':');
}

function periodText({ from, to }: Period): string {
  if (to - from === DAY) return 'all day';
  // A range that ends at 17:30:00 includes that second, and its author thinks of it as ending at 17:30.
  return `${clockText(from)}–${clockText(to % 60 === 1 && to - from > 1 ? to - 1 : to)}`;
}

/** `Mon–Fri 08:00–17:00`, for each set of days that are alike. */
export function weekText(week: Week): string[] {
  return dayGroups(week)
    .map(({ days, periods }) => ({ days: days.map((day) => day || 7).sort(), periods }))
    .sort((a, b) => (a.days[0] ?? 0) - (b.days[0] ?? 0))
    .map(({ days, periods }) => {
      const runs = runsOf(days).map(({ from, to }) =>
        from === to ? shortDay(from) : `${shortDay(from)}–${shortDay(to)}`,
      );
      return `${days.length === 7 ? 'Every day' : runs.join(', ')} ${periods.map(periodText).join(', ')}`;
    });
}
