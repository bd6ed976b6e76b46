import { expect, test } from 'vitest';
import { momentOf, rangeIn, rangeText, widened } from './time-range.ts';

const NOON = Date.parse('2026-03-02T12:00:00Z');

test.each([
  ['', 'Last 24 hours'],
  ['since=all', 'All time'],
  ['since=90m', 'Last 90m'],
  ['since=2026-03-02T08:00Z&until=2026-03-02T09:00', '2026-03-02 08:00:00 to 09:00:00 UTC'],
  ['until=2h', 'Oldest entry to 2h ago'],
  ['since=soon', 'soon to now'],
])('the address %j shows as %j', (search, text) => {
  expect(rangeText(rangeIn(new URLSearchParams(search)), 'UTC')).toBe(text);
});

test('an offset counts, and a time without one is UTC', () => {
  const texts = ['2026-03-02T13:00:00+01:00', '2026-03-02T12:00:00', 'now'];
  expect(texts.map((text) => momentOf(text, NOON))).toEqual([NOON, NOON, NOON]);
});

test('zooming out stops at the present', () => {
  expect(widened({ since: '1h30m', until: '30m' }, NOON)).toEqual({ since: '2026-03-02T09:30:00.000Z' });
});
