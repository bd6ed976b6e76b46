import { expect, test } from 'vitest';
import { planDeployment } from './deployment-plan.ts';
import { desiredWith, pathFor, reportedWith, task } from '../testing/cameras.ts';

const plan = (desired, files) => planDeployment(desired, reportedWith(files), {});
const script = '#!/bin/sh\n/usr/bin/logger run\n';

test('scripts arrive first and leave last, and task files leave before others arrive', () => {
  const old = { 'old.xml': task('old'), 'old.sh': script };
  const { changes } = plan(desiredWith({ a: old }, 'a', { 'new.xml': task('new'), 'new.sh': script }), old);
  expect(changes.map(({ path }) => path)).toEqual(['new.sh', 'old.xml', 'new.xml', 'old.sh'].map(pathFor));
});

test('a camera that has the files needs nothing, but one that has them without a record needs a reload', () => {
  const files = { 'a.xml': task('a') };
  expect(plan(desiredWith({ a: files }, 'a', files), files)).toMatchObject({
    changes: [],
    needsReload: false,
  });
  expect(plan(desiredWith({}, 'a', files), files)).toMatchObject({
    changes: [],
    needsReload: true,
    refusal: null,
  });
});

test("a stranger's file of the same name refuses it", () => {
  expect(plan(desiredWith({}, 'a', { 'a.xml': task('a') }), { 'a.xml': task('theirs') }).refusal?.code).toBe(
    'not-ours',
  );
});

test("another template's file is neither written nor in the way, whether it is missing or broken", () => {
  const desired = desiredWith({ b: { 'b.xml': task('b') } }, 'a', { 'a.xml': task('a') });
  for (const onCamera of [{}, { 'b.xml': '<eventmgr' }]) {
    expect(plan(desired, onCamera)).toMatchObject({
      changes: [{ path: pathFor('a.xml') }],
      findings: [],
      refusal: null,
    });
  }
});

test("other templates' slots and the camera's own count, as they are on the camera", () => {
  const desired = desiredWith({ b: { 'b.xml': task('b') } }, 'a', { 'a.xml': task('a', 2) });
  expect(plan(desired, { 'b.xml': task('b', 8), 'User1.xml': task('own', 3) })).toMatchObject({
    slots: 13,
    refusal: { code: 'invalid' },
  });
});

test('a removal is never refused', () => {
  const desired = desiredWith({ a: { 'a.xml': task('a') }, b: { 'b.xml': task('b') } }, 'a', null);
  const onCamera = { 'a.xml': task('a'), 'b.xml': task('b', 8), 'User1.xml': task('own', 8) };
  expect(plan(desired, onCamera)).toMatchObject({ changes: [{ after: null }], refusal: null });
});
