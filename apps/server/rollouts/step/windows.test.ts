import { expect, test } from 'vitest';
import { nextOpening, openAt, parseWindow } from './windows.ts';

test.each([
  // 8 January 2027 is a Friday.
  ['mon-fri 22:00-05:00', 'UTC', '2027-01-09T04:59Z', true],
  ['mon-fri 22:00-05:00', 'UTC', '2027-01-09T05:00Z', false],
  ['mon-fri 22:00-05:00', 'UTC', '2027-01-09T22:00Z', false],
  ['mon-fri 22:00-05:00', 'UTC', '2027-01-11T01:00Z', false],
  ['Saturday 23:00 – 1:00', 'UTC', '2027-01-10T00:30Z', true],
  ['fri-mon 00:00-24:00', 'UTC', '2027-01-10T23:59Z', true],
  ['sat, sun 00:00-24:00', 'Pacific/Auckland', '2027-01-08T11:00Z', true],
  ['02:00-03:00', 'Asia/Kolkata', '2027-01-08T20:30Z', true],
  ['22:00-23:00', 'Europe/Oslo', '2027-01-08T20:30Z', false],
  ['22:00-23:00', 'Europe/Oslo', '2027-07-08T20:30Z', true],
])('%s in %s at %s: %s', (window, zone, time, open) => {
  expect(openAt([window], Date.parse(time))(zone)).toBe(open);
});

test.each([
  '',
  'night',
  '22-05',
  '25:00-05:00',
  '22:00-24:01',
  '10:00-10:00',
  'mo 1:00-2:00',
  'mon- 1:00-2:00',
])('"%s" is no window', (text) => expect(parseWindow(text)).toBeNull());

test.each([
  [['22:00-05:00'], ['UTC', 'Asia/Tokyo'], '2027-01-04T12:00Z', '2027-01-04T13:00Z'],
  [['mon 08:00-09:00'], ['UTC'], '2027-01-04T12:00Z', '2027-01-11T08:00Z'],
  // The clocks go forward in between.
  [['sun 04:00-05:00'], ['Europe/Oslo'], '2027-03-27T12:00Z', '2027-03-28T02:00Z'],
])('%j in %j next opens after %s at %s', (windows, zones, now, opening) => {
  expect(nextOpening(windows, zones, Date.parse(now))).toBe(Date.parse(opening));
});
