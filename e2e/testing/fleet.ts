import { TASK_DIR } from '#camera-client';
import { cameraList, type VirtualCamera } from '../../apps/simulator/index.ts';
import { eventually } from './programs.ts';
import type { Client } from './test-server.ts';

/** A task file that runs one process when digital input 0 rises. */
export function taskFile(process: string, { slots = 1, version = '0101', input = 0 } = {}) {
  return `<?xml version="1.0" encoding="UTF-8"?>
<eventmgr version="${version}">
  <maxprocess>${slots}</maxprocess>
  <di condition="0"><status id="${input}">normal~trigger</status></di>
  <event id="0">
    <condition>c0</condition>
    <delay>0</delay>
    <process>${process}</process>
  </event>
</eventmgr>
`;
}

export const taskPath = (name: string) => `${TASK_DIR}/${name}`;

export function enrol(server: Client, cameras: readonly VirtualCamera[]) {
  return server.api('POST', 'cameras/import', {
    content: Buffer.from(cameraList(cameras)).toString('base64'),
  });
}

export function push(server: Client, name: string, files: Record<string, string>) {
  return server.api('POST', `templates/${name}/versions`, {
    files: Object.entries(files).map(([path, text]) => ({
      path,
      content: Buffer.from(text).toString('base64'),
    })),
  });
}

export async function rolloutEnded(server: Client, id: number, timeoutMs?: number) {
  await eventually(async () => {
    const { state, counts } = await server.api('GET', `rollouts/${id}/summary`);
    if (state === 'running') throw new Error(`Rollout ${id} is still running: ${JSON.stringify(counts)}`);
  }, timeoutMs);
  return server.api('GET', `rollouts/${id}`);
}

/** Starts a rollout, and resolves with its document once it has ended. */
export async function rollOut(
  server: Client,
  template: string,
  cameras: readonly { name: string }[],
  options = {},
) {
  const request = { template, cameras: cameras.map(({ name }) => name), ...options };
  return rolloutEnded(server, (await server.api('POST', 'rollouts', request)).id, 100_000);
}
