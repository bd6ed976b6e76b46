import { isAtRest } from '#contracts';
import type { VirtualCamera } from '../../apps/simulator/index.ts';
import { push, taskFile } from './fleet.ts';
import { eventually } from './programs.ts';
import type { Client } from './test-server.ts';

/** Pushes versions of a template that differ only in the number that they log. */
export async function pushNumbered(server: Client, template: string, count: number) {
  for (let version = 1; version <= count; version++) {
    await push(server, template, { [`${template}.xml`]: taskFile(`/usr/bin/logger version-${version}`) });
  }
}

/** Which of those versions each camera runs, by its own account. */
export function running(template: string, cameras: readonly VirtualCamera[]) {
  return cameras.map((camera) => {
    const [, version] = /version-(\d+)/.exec(String(camera.loadedTasks.get(`${template}.xml`))) ?? [];
    return version === undefined ? null : Number(version);
  });
}

/** Resolves with the rollout's document once it has ended or paused, or `test` holds for its summary. */
export async function reached(server: Client, id: number, test: (summary) => boolean = isAtRest) {
  await eventually(async () => {
    const summary = await server.api('GET', `rollouts/${id}/summary`);
    if (!test(summary)) throw new Error(`Rollout ${id} is not there yet: ${JSON.stringify(summary)}`);
  }, 90_000);
  return server.api('GET', `rollouts/${id}`);
}
