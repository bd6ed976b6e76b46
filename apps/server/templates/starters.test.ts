import { expect, test } from 'vitest';
import { examineFiles } from '#task-file';
import { findingsOf } from './testing/bundles.ts';
import { renderStarter, STARTERS, starterFiles } from './testing/starters.ts';

test.each(STARTERS)('%s is pushed without a finding', (name) => {
  expect(findingsOf(starterFiles(name))).toEqual([]);
});

test.each([
  ['Gate 1 & "Yard"', {}],
  [
    '東門',
    {
      smtp_user: 'a',
      smtp_password: "it's",
      notify_user: 'a',
      notify_password: '$ x',
      notify_with_log: 'yes',
      snapshot_stream: '1',
    },
  ],
])('all starters fit on the camera %s together, without a finding', (camera, values) => {
  const rendered = STARTERS.flatMap((name) => renderStarter(name, camera, values));
  const { files, slots } = examineFiles(rendered, {
    secrets: rendered.flatMap(({ secrets }) => secrets),
    supportedVersion: '0100',
  });
  expect(files.flatMap(({ findings }) => findings)).toEqual([]);
  expect(new Set(files.map(({ path }) => path)).size).toBe(files.length);
  expect(slots).toBe(6);
});
