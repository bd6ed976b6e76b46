import { expect, test } from 'vitest';
import { checkFiles } from '#task-file';
import { architectureOf } from './architecture.ts';
import { bridgeTask, launcherTask } from './firmware-tasks.ts';
import { launchScript, readLaunch } from './launch-script.ts';

test("the launcher and the bridge pass the checker on the oldest firmware, and cover the camera's inputs", () => {
  const capabilities = { di: 2, do: 1, motion: 5 };
  const bridge = bridgeTask(capabilities);
  const files = [
    { path: 'bridge.xml', bytes: bridge },
    { path: 'launcher.xml', bytes: launcherTask('0123456789ab') },
  ];
  const findings = checkFiles(files, { capabilities, supportedVersion: '0100' }).flatMap(
    (file) => file.findings,
  );
  expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  expect(String(bridge).match(/ signal (motion|di|do) \d (trigger|normal)</g)).toHaveLength(16);
});

test('a launch script tells which releases it names', () => {
  const launch = { release: '0123456789ab', fallback: 'ba9876543210' };
  expect(readLaunch(launchScript(launch))).toEqual(launch);
  expect(readLaunch(undefined)).toEqual({ release: null, fallback: null });
});

test.each([
  ['armv5', 1, 1, 40, 0x05000200],
  ['armv7', 1, 1, 40, 0x05000400],
  ['aarch64', 2, 1, 183, 0],
  ['x86_64', 2, 1, 62, 0],
  ['other', 1, 1, 8, 0],
  ['other', 1, 2, 40, 0],
])('an ELF header shows %s', (architecture, width, order, machine, flags) => {
  const header = Buffer.alloc(64);
  header.set([0x7f, 0x45, 0x4c, 0x46, width, order]);
  header.writeUInt16LE(machine, 18);
  header.writeUInt32LE(flags, 36);
  expect(architectureOf(header)).toBe(architecture);
  expect(architectureOf(header.subarray(1))).toBeNull();
});
