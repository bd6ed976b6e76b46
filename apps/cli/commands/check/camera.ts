import type { ProbedCamera } from '#contracts';
import type { CheckOptions } from '#task-file';
import { Api, route } from '../../api.ts';
import { warn } from '../../output.ts';

/** What a camera tells of itself now. Whatever the command line gives wins. */
export async function optionsOfCamera(name: string, given: CheckOptions): Promise<CheckOptions> {
  const camera = await Api.connect().post<ProbedCamera>(route`cameras/${name}/probe`);
  if (camera.reach !== 'online')
    throw new Error(`${name} cannot be reached: ${camera.reachError ?? camera.reach}`);
  if (camera.unexpectedSerial !== null)
    throw new Error(`Another device, ${camera.unexpectedSerial}, answers at the address of ${name}.`);
  if (!camera.serverTypes) warn(`${name} does not report its servers, so /mnt/auto is not checked`);
  return {
    supportedVersion: given.supportedVersion ?? camera.taskVersion ?? undefined,
    capabilities: { ...camera.capabilities, ...given.capabilities },
    serverTypes: camera.serverTypes,
  };
}
