import { expect, test } from 'vitest';
import { DAYS, readPace, settingsOf, writePace } from './pace-form.ts';

const read = (form: object) => settingsOf(readPace(JSON.stringify(form)), Date.parse('2026-03-02'));

test('what is typed becomes settings', () => {
  const windows = [
    { days: ['sun', 'sat'], from: '22:00', to: '05:00' },
    { days: DAYS, from: '01:00', to: '02:00' },
  ];
  const { settings, faults } = read({
    waves: '1; 10 %,100%,',
    maxFailures: '0',
    soakMinutes: '1,5',
    windows,
  });
  expect(faults).toEqual({});
  expect(settings).toMatchObject({
    waves: [1, '10%', '100%'],
    maxFailures: 0,
    soakSeconds: 90,
    concurrency: undefined,
    windows: ['sat,sun 22:00-05:00', '01:00-02:00'],
  });
});

test.each([
  ['waves', { waves: '0' }],
  ['concurrency', { concurrency: 'many' }],
  ['maxFailures', { maxFailures: '-1' }],
  ['soakMinutes', { healthGate: true, soakMinutes: '0' }],
  ['startAt', { startAt: '2025-03-02T00:00:00Z' }],
  ['startAt', { startAt: 'unfinished' }],
  ['windows', { windows: [{ days: [], from: '22:00', to: '05:00' }] }],
  ['labelLimits', { labelLimits: [{ label: 'site', concurrency: '' }] }],
])('a fault is shown at %s for %j', (field, form) => {
  expect(Object.keys(read(form).faults)).toEqual([field]);
});

test('the address holds only what was chosen', () => {
  expect(writePace(readPace('{"approval":true,"waves":""}'))).toBe('{"approval":true}');
  expect(writePace(readPace(null))).toBeNull();
});
