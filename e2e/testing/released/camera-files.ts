import { expect } from 'vitest';
import type { VirtualCamera } from '../../../apps/simulator/index.ts';
import { taskPath } from '../fleet.ts';

/** Text by its path in a template. */
type Files = Record<string, string>;

const isTask = (name: string) => name.endsWith('.xml');
/** The firmware's own. */
const FACTORY_TASK = /(_task|^User\d)\.xml$/;

/** Where a template's file lies on this camera. An agent that takes files over MQTT has its own task folder. */
export function pathOn(camera: VirtualCamera, name: string) {
  if (!isTask(name)) return `/mnt/flash/${name}`;
  const ofAgent = '/mnt/flash/camfleet/task';
  return camera.files.list(ofAgent) ? `${ofAgent}/${name}` : taskPath(name);
}

/** The camera has these bytes on its flash, may run the scripts, and has loaded these tasks and no others. */
export function expectFiles(camera: VirtualCamera, files: Files) {
  const names = Object.keys(files);
  const stored = names.map((name) => [name, camera.files.read(pathOn(camera, name))?.toString()]);
  expect(Object.fromEntries(stored), `the files of ${camera.name}`).toEqual(files);

  for (const name of names.filter((name) => !isTask(name))) {
    expect(camera.files.stat(pathOn(camera, name))!.mode & 0o100, `${name} on ${camera.name}`).not.toBe(0);
  }

  const loaded = [...camera.loadedTasks].filter(([name]) => !FACTORY_TASK.test(name));
  expect(
    Object.fromEntries(loaded.map(([name, bytes]) => [name, String(bytes)])),
    `the loaded tasks of ${camera.name}`,
  ).toEqual(Object.fromEntries(Object.entries(files).filter(([name]) => isTask(name))));
}
