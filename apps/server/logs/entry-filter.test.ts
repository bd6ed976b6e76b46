import { expect, test } from 'vitest';
import { parseMoment } from './entry-filter.ts';

const NOW = Date.parse('2026-03-02T08:00Z');

test.each([
  ['1h30m', 'UTC', '2026-03-02T06:30Z'],
  ['2026-03-01', 'UTC', '2026-03-01T00:00Z'],
  ['2026-03-01 23:15', 'Europe/Oslo', '2026-03-01T22:15Z'],
  ['2026-03-01T23:15:00+0530', 'Europe/Oslo', '2026-03-01T17:45Z'],
])('%s in %s', (text, zone, expected) => expect(parseMoment(text, NOW, zone)).toEqual(new Date(expected)));

test.each(['2026-02-30', '2026-13-01', '01/02/2026', '5', ''])('%j is not a time', (text) => {
  expect(() => parseMoment(text, NOW)).toThrow('not a time');
});
