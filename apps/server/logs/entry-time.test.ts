import { expect, test } from 'vitest';
import { entryTime, stampToEpochMs } from './entry-time.ts';

const at = (iso: string) => Date.parse(iso);
const stamp = (month: number, day: number, hour: number) => ({ month, day, hour, minute: 0, second: 0 });

test.each([
  ['in summer time', stamp(7, 1, 12), 'Europe/Oslo', '2026-07-01T11:00Z', '2026-07-01T10:00Z'],
  [
    'from before the clocks changed',
    stamp(3, 28, 12),
    'Europe/Oslo',
    '2026-03-30T00:00Z',
    '2026-03-28T11:00Z',
  ],
  ['from last year', stamp(12, 31, 23), 'UTC', '2027-01-01T00:30Z', '2026-12-31T23:00Z'],
  [
    'where the new year has already come',
    stamp(1, 1, 1),
    'Asia/Kolkata',
    '2026-12-31T20:00Z',
    '2026-12-31T19:30Z',
  ],
])('a syslog stamp %s gets its year and zone', (_, clock, zone, now, expected) => {
  expect(stampToEpochMs(clock, zone, at(now))).toBe(at(expected));
});

test.each([
  ['a right clock is believed', 1000, -2000, 1000],
  ['a wrong clock is corrected', 3_601_000, 3_600_000, 1000],
  ['nothing is dated after its receipt', 99_000, 0, 9000],
  ['a line from before the clock was set is dated at its receipt', -26 * 365 * 86_400_000, 0, 9000],
])('%s', (_, deviceMs, clockErrorMs, expected) => {
  const base = at('2026-03-02T08:00Z');
  expect(entryTime(base + deviceMs, clockErrorMs, base + 9000).getTime()).toBe(base + expected);
});
