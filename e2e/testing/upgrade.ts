import { posix } from 'node:path';
import { expect } from 'vitest';
import type { CameraCommand, FaultHook, VirtualCamera } from '../../apps/simulator/index.ts';
import { push, rollOut, taskFile, taskPath } from './fleet.ts';
import type { Client } from './test-server.ts';

/** Two versions of a template, between which a file is replaced, one added, one removed, and a script changed. */
export const VERSIONS = {
  1: {
    'door.xml': taskFile('/mnt/flash/ring'),
    'old.xml': taskFile('/usr/bin/logger old'),
    ring: '#!/bin/sh\n/usr/bin/logger ring once\n',
  },
  2: {
    'door.xml': taskFile('/mnt/flash/ring twice'),
    'new.xml': taskFile('/usr/bin/logger new'),
    ring: '#!/bin/sh\n/usr/bin/logger ring "$1"\n',
  },
};
const NAMES = ['door.xml', 'old.xml', 'new.xml', 'ring'];
const pathOf = (name: string) => (name.endsWith('.xml') ? taskPath(name) : posix.join('/mnt/flash', name));

export async function pushVersions(server: Client) {
  await push(server, 'door', VERSIONS[1]);
  await push(server, 'door', VERSIONS[2]);
}

export async function installOldVersion(server: Client, cameras: VirtualCamera[]) {
  expect((await rollOut(server, 'door', cameras, { version: 1, retries: 10 })).state).toBe('succeeded');
}

/** Makes the camera reject the new version at reload, and passes every command on to `hook`. */
export function rejectingNewVersion(camera: VirtualCamera, hook: FaultHook): FaultHook {
  return (command) => {
    if (command.argument.includes('method=reload') && camera.files.read(taskPath('new.xml'))) {
      camera.writeLog('eventmgr', '[EVENT MGR]: new.xml is invalid and is skipped', 'alert');
    }
    return hook(command);
  };
}

/** Every command of one undisturbed upgrade. */
export async function commandsOfUpgrade(
  server: Client,
  camera: VirtualCamera,
  wrap = (hook: FaultHook) => hook,
) {
  const commands: CameraCommand[] = [];
  camera.fault = wrap((command) => void commands.push(command));
  await rollOut(server, 'door', [camera], { retries: 0 });
  camera.fault = undefined;
  return commands;
}

/** The camera has wholly this version, on its flash and in its runner, and the server says the same. */
export async function expectToHold(server: Client, camera: VirtualCamera, version: 1 | 2, label: string) {
  const present = (read: (name: string) => Uint8Array | null | undefined) =>
    Object.fromEntries(
      NAMES.flatMap((name) => (read(name) ? [[name, Buffer.from(read(name)!).toString()]] : [])),
    );
  const { ring, ...tasks } = VERSIONS[version];
  expect(
    present((name) => camera.files.read(pathOf(name))),
    label,
  ).toEqual({ ring, ...tasks });
  expect(
    present((name) => camera.loadedTasks.get(name)),
    label,
  ).toEqual(tasks);
  expect(camera.files.stat(pathOf('ring'))!.mode & 0o100, label).not.toBe(0);

  const recorded = await server.api('GET', `cameras/${camera.name}`);
  expect(recorded.templates, label).toEqual([{ name: 'door', version }]);
  expect(['synced', 'unknown'], label).toContain(recorded.sync);
}
