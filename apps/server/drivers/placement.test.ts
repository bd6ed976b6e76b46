import { expect, test } from 'vitest';
import { TASK_DIR } from '#camera-client';
import { asHeld, assertOneRunner, formerPlacement } from './placement.ts';

const firmware = { runner: 'firmware', agentPort: null, taskDir: null, delivery: 'ftp', ftpPort: 21 };
const agent = { ...firmware, runner: 'edge', agentPort: 8081 };
const camera = (now: object, heldBy: object | null = null) => ({ name: 'gate', ...now, heldBy }) as never;

test('another way to the same runner and folder moves nothing', () => {
  expect(formerPlacement(camera({ ...firmware, delivery: 'sftp' }, firmware))).toBeNull();
});

test("the former runner is reached by today's file server, but never through an agent that it lacks", () => {
  expect(asHeld(camera({ ...agent, delivery: 'sftp', ftpPort: 22 }, firmware))).toMatchObject({
    runner: 'firmware',
    taskDir: TASK_DIR,
    delivery: 'sftp',
  });
  expect(asHeld(camera({ ...agent, delivery: 'mqtt' }, firmware))).toMatchObject({
    runner: 'firmware',
    delivery: 'ftp',
  });
});

test('settings under which two runners, or none, would get the files are refused', () => {
  expect(() => assertOneRunner(camera(agent, firmware))).not.toThrow();
  expect(() => assertOneRunner(camera({ ...agent, taskDir: TASK_DIR }))).toThrow(
    /Both the firmware and the agent/,
  );
  expect(() => assertOneRunner(camera({ ...firmware, delivery: 'mqtt' }))).toThrow(/Only an agent/);
});
