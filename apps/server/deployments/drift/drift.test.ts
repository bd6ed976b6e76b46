import { expect, test } from 'vitest';
import { sha256 } from '../../platform/secrets.ts';
import { driftColumns, findDrift, LEFTOVER } from './drift.ts';
import { pathFor, reportedWith } from '../testing/cameras.ts';

const owned = [
  { path: pathFor('a.xml'), sha256: sha256('a') },
  { path: pathFor('left.xml'), sha256: LEFTOVER },
];

test.each([
  [{ 'a.xml': 'a', 'User1.xml': 'own', 'camfleet-launcher.xml': 'agent' }, []],
  [{ 'a.xml': 'by hand', 'x.xml': 'x' }, ['edited', 'unknown']],
  [{ 'x.xml': 'x' }, ['missing', 'unknown']],
  [{ 'User1.xml': 'own' }, ['reset', 'missing']],
  [{ 'a.xml': 'a', 'left.xml': 'new' }, ['edited']],
])('%j has the drift %j', (files, kinds) => {
  expect(findDrift(owned, reportedWith(files)).map(({ kind }) => kind)).toEqual(kinds);
});

test.each([
  [[], null, 'synced', null],
  [[], 'restored', 'synced', null],
  [['unknown'], 'restored', 'drifted', null],
  [['edited'], 'restored', 'drifted', 'restored'],
  [[], 'abandoned', 'unknown', 'abandoned'],
] as const)(
  'the drift %j with the hold %s is %s, and leaves the hold %s',
  (kinds, hold, sync, repairHeld) => {
    expect(
      driftColumns(
        kinds.map((kind) => ({ kind, path: '' })),
        hold,
      ),
    ).toMatchObject({ sync, repairHeld });
  },
);
