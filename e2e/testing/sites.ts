import { expect } from 'vitest';
import { startFleet, type FleetOptions, type VirtualCamera } from '../../apps/simulator/index.ts';
import { enrol, push, taskFile, taskPath } from './fleet.ts';
import { eventually } from './programs.ts';
import { reached } from './rollouts.ts';
import type { Client } from './test-server.ts';
import { onTestEnd } from './test-end.ts';

let [sites, started] = [0, 0];

/** What each camera has on its flash of a template that `pushVersion` made, if its runner has loaded the same. */
export function holding(template: string, cameras: readonly VirtualCamera[]) {
  return cameras.map((camera) => {
    const [stored, loaded] = [
      camera.files.read(taskPath(`${template}.xml`)),
      camera.loadedTasks.get(`${template}.xml`),
    ].map((bytes) => (bytes ? /logger (.*)<\/process>/.exec(Buffer.from(bytes).toString())![1] : null));
    return stored === loaded ? stored : `${stored} stored, but ${loaded} loaded`;
  });
}

/** Cameras for one test, with a `site` label and template names that no other test has. */
export async function startSite(server: Client, count: number, options: Partial<FleetOptions> = {}) {
  const site = `site${++sites}`;
  const fleet = await startFleet({ count, firstIndex: (started += count) - count, ...options });
  const { cameras } = fleet;
  const names = cameras.map(({ name }) => name);
  onTestEnd(async () => {
    await server.api('POST', 'fleet/remove', { cameras: names, force: true });
    await fleet.stop();
  });
  await enrol(server, cameras);
  await server.api('POST', 'fleet/label', { cameras: names, labels: { site } });
  await eventually(async () =>
    expect((await server.api('GET', `cameras?select=site=${site},state=online`)).items).toHaveLength(count),
  );
  const start = async (template: string, settings = {}): Promise<number> =>
    (await server.api('POST', 'rollouts', { template, cameras: names, ...settings })).id;
  const command = async (id: number, name: string) => {
    await server.api('POST', `rollouts/${id}/${name}`);
    return reached(server, id);
  };
  return {
    site,
    cameras,
    names,
    a: `${site}a`,
    b: `${site}b`,
    start,
    /** Resolves with the rollout once it has ended or paused. */
    command,
    rollOut: async (template: string, settings = {}) => reached(server, await start(template, settings)),
    pushVersion: (template: string, words: string, more = {}) =>
      push(server, template, { [`${template}.xml`]: taskFile(`/usr/bin/logger ${words}`), ...more }),
    setValue: (key: string, value: string, owner: object = { label: `site=${site}` }) =>
      server.api('PATCH', 'variables', { ...owner, set: [{ key, value }] }),
    view: ({ name }: { name: string }) => server.api('GET', `cameras/${name}`),
  };
}
