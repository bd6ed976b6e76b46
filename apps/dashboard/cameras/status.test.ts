import { expect, test } from 'vitest';
import { CAMERA_STATES, CAMERA_STATUSES, CameraFlag, statusesOf } from '#contracts';
import { countByStatus, otherProblems } from './status.ts';

const camera = (state: string, flags: string[] = [], outdated = 0) =>
  ({ state, flags, outdated: Array(outdated).fill({}) }) as never;

test.each([
  [camera('synced'), 'synced', 0],
  [camera('synced', ['failing']), 'failing', 0],
  [camera('synced', ['clock']), 'clock', 0],
  [camera('synced', ['clock'], 1), 'outdated', 1],
  [camera('new', [], 1), 'outdated', 0],
  [camera('drifted', ['failing']), 'drifted', 1],
  [camera('offline', ['failing', 'clock'], 2), 'offline', 3],
])('%j has the status %s and %i other problems', (row, status, others) => {
  expect([statusesOf(row)[0], otherProblems(row).length]).toEqual([status, others]);
});

test('every state and flag of the API is a status', () => {
  expect(CAMERA_STATUSES).toEqual(expect.arrayContaining([...CAMERA_STATES, ...CameraFlag.options]));
});

test('a camera is counted under its status only', () => {
  const cameras = [camera('synced'), camera('synced', ['failing']), camera('offline', ['failing'])];
  expect(Object.fromEntries(countByStatus(cameras.map((row) => ({ status: statusesOf(row)[0]! }))))).toEqual({
    synced: 1,
    failing: 1,
    offline: 1,
  });
});
