import { expect, test } from 'vitest';
import { availableCommands } from './available-commands.ts';

const cameras = [
  { state: 'succeeded', changed: true, moved: true, wave: 1 },
  { state: 'succeeded', changed: false, moved: false, wave: 1 },
  { state: 'refused', wave: 1 },
  { state: 'pending', wave: 2 },
  { state: 'pending', wave: 3 },
];
const ended = cameras.slice(0, 3);
const sameFiles = { state: 'succeeded', changed: false, moved: true };
const sameVersion = { state: 'succeeded', changed: true, moved: false };
const base = { cause: null, undoes: null, rollback: null, settings: {}, counts: { offline: 0 }, cameras };
const rest = ['Retry 1 camera', 'Cancel for 2 cameras', 'Roll back 1 camera'];
const newCameras = {
  state: 'paused',
  cause: 'health',
  rollback: 2,
  settings: { continuous: true, onBreach: 'rollback' },
};

test.each([
  [{ state: 'paused', cause: 'approval' }, ['Approve 1 camera', ...rest]],
  [{ state: 'paused', cause: 'failures' }, ['Resume on 2 cameras', ...rest]],
  [{ state: 'running' }, ['Pause for 2 cameras', ...rest]],
  [{ state: 'cancelled', cameras: ended }, ['Roll back 1 camera']],
  [{ state: 'failed', undoes: 1, cameras: ended }, ['Retry 1 camera']],
  [{ state: 'failed', rollback: 2, cameras: ended }, ['Roll back 1 camera']],
  [{ state: 'succeeded', cameras: [sameFiles, sameFiles, sameVersion] }, ['Roll back 2 cameras']],
  [{ state: 'succeeded', cameras: [sameVersion] }, []],
  [{ state: 'rolled_back', rollback: 2, cameras: [sameVersion] }, []],
  [{ state: 'failed', rollback: 2, cameras: [{ ...sameFiles, notBack: true }] }, ['Roll back 1 camera']],
  [newCameras, ['Resume on 2 cameras', ...rest]],
  [{ ...newCameras, phase: 'stopping', rollback: null }, ['Roll back 1 camera']],
  [{ state: 'rolling_back', rollback: 2 }, []],
  [
    { state: 'succeeded', counts: { offline: 1 }, cameras: [{ state: 'skipped' }] },
    ['Retry 1 camera', 'Cancel for 1 camera'],
  ],
])('only what the server allows is offered, with its count (%#)', (rollout, submits) => {
  expect(availableCommands({ ...base, ...rollout }).map(({ submit }) => submit)).toEqual(submits);
});
