import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { TASK_DIR } from '#camera-client';
import { taskFile } from './fleet.ts';
import { CAMFLEET_EDGE, eventually, freePort, launch, scratchFolder } from './programs.ts';
import type { Client } from './test-server.ts';

export interface JourneyOptions {
  server: Client;
  /** A file server whose `/` is the real folder `root`. */
  files: { port: number; root: string; username: string; password: string };
  /** The agent's program and its first arguments. */
  agent?: string[];
  name?: string;
}

/**
 * The main job, by the commands that a user types: a template goes by FTP and reload to a real agent, an
 * input starts a real process, and the run is found in the central log. The agent is left running.
 */
export async function mainJourney({
  server,
  files,
  agent: [program, ...words] = [CAMFLEET_EDGE],
  name = 'north gate',
}: JourneyOptions) {
  const scratch = scratchFolder();
  const path = (file: string) => join(scratch.path, file);
  const taskDir = join(files.root, TASK_DIR);
  mkdirSync(taskDir, { recursive: true });

  const row = [
    name,
    '127.0.0.1',
    await freePort(),
    files.port,
    files.username,
    files.password,
    'edge',
    path('mark'),
  ];
  writeFileSync(
    path('cameras.csv'),
    `name,host,http_port,ftp_port,username,password,runner,var.mark\n${row.join(',')}\n`,
  );
  await server.json('cameras', 'import', path('cameras.csv'));
  const config = await server.cli(['cameras', 'agent-config', name]);
  expect(config).toMatchObject({ code: 0, stderr: '' });
  expect(config.stdout).not.toContain(files.password);
  writeFileSync(path('agent.json'), config.stdout);

  const settings = ['--config', path('agent.json'), '--state-dir', path('state')];
  const startAgent = () => launch(program!, [...words, 'run', ...settings, '--task-dir', taskDir]);
  let agent = startAgent();
  onTestFinished(async () => {
    await agent.stop();
    scratch.remove();
  });
  const camera = () => server.api('GET', `cameras/${encodeURIComponent(name)}`);
  await eventually(async () => expect((await camera()).agent.online).toBe(true));

  writeFileSync(
    path('mark.xml'),
    taskFile('/bin/sh -c \'echo "$0" >> "$1"\' {{ camera.name }} {{ vars.mark }}'),
  );
  await server.json('templates', 'push', path('mark.xml'), '--name', 'mark');
  const rollout = await server.json('rollout', 'start', 'mark', '--camera', name, '--wait');
  expect(rollout).toMatchObject({
    state: 'succeeded',
    cameras: [{ name, state: 'succeeded', reason: null }],
  });

  /** Raises digital input 0 and lets it fall again, which makes one run. */
  async function trigger() {
    for (const status of ['trigger', 'normal']) {
      const signal = await launch(program!, [...words, 'signal', 'di', '0', status, ...settings]).finished;
      expect(signal).toMatchObject({ code: 0 });
    }
  }
  /** Waits until exactly this many runs have left their mark and are in the central log. */
  async function expectRuns(count: number) {
    await eventually(() => expect(readFileSync(path('mark'), 'utf8')).toBe(`${name}\n`.repeat(count)));
    await eventually(async () => {
      expect(await server.json('logs', `camera:"${name}" kind:exit exit:0`, '--count')).toEqual({ count });
    });
  }

  await trigger();
  await expectRuns(1);
  const { items } = await server.json('logs', path('mark'), 'kind:start', '--since', '1h');
  expect(items).toMatchObject([{ camera: name, kind: 'start', file: 'mark.xml', event: 0, source: 'agent' }]);
  const run = await server.json('logs', `run:${items[0].run}`);
  expect(run.items.map(({ kind }) => kind).slice(0, 2)).toEqual(['exit', 'start']);
  // The deployment read the reload line and the agent sent it, yet it is stored once.
  expect(await server.json('logs', `camera:"${name}" "reload config file"`, '--count')).toEqual({ count: 1 });

  return {
    camera,
    trigger,
    expectRuns,
    async restartAgent(signal: NodeJS.Signals) {
      await agent.stop(signal);
      agent = startAgent();
      await agent.printed(/Ready/);
    },
    stopAgent: (signal?: NodeJS.Signals) => agent.stop(signal),
  };
}
