import type { TimeZone } from './wall-clock.ts';

/** The options for the formatter that `zoneFromFormat` takes. */
export const ZONE_FORMAT = {
  hourCycle: 'h23',
  year: 'numeric',
  month: 'numeric',
  day: 'numeric',
  hour: 'numeric',
  minute: 'numeric',
  second: 'numeric',
} as const;

/** Makes a zone of `new Intl.DateTimeFormat('en-US', { ...ZONE_FORMAT, timeZone })`, which only the host can create. */
export function zoneFromFormat(format: {
  formatToParts(utcMs: number): { type: string; value: string }[];
}): TimeZone {
  return (utcMs) => {
    const parts = format.formatToParts(utcMs);
    const field = (name: string): number => Number(parts.find(({ type }) => type === name)?.value);
    const wallMs = Date.UTC(
      field('year'),
      field('month') - 1,
      field('day'),
      field('hour'),
      field('minute'),
      field('second'),
    );
    return wallMs - Math.floor(utcMs / 1000) * 1000;
  };
}
