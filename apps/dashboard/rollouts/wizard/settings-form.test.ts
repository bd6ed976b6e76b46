import { expect, test } from 'vitest';
import { DAYS, readSettingsForm, settingsOf, writeSettingsForm } from './settings-form.ts';

const read = (form: object) => settingsOf(readSettingsForm(JSON.stringify(form)), Date.parse('2026-03-02'));

test('what is typed becomes settings', () => {
  const windows = [
    { days: ['sun', 'sat'], from: '22:00', to: '05:00' },
    { days: DAYS, from: '01:00', to: '02:00' },
  ];
  const { settings, errors } = read({
    waves: '1; 10 %,100%,',
    maxFailures: '0',
    soakMinutes: '1,5',
    windows,
  });
  expect(errors).toEqual({});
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
])('an error is shown at %s for %j', (field, form) => {
  expect(Object.keys(read(form).errors)).toEqual([field]);
});

test('the address holds only what was chosen', () => {
  expect(writeSettingsForm(readSettingsForm('{"approval":true,"waves":""}'))).toBe('{"approval":true}');
  expect(writeSettingsForm(readSettingsForm(null))).toBeNull();
});
