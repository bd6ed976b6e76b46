import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import {
  CAMFLEET_EDGE,
  eventually,
  launch,
  scratchFolder,
  type Launched,
  type LaunchOptions,
} from '../../../e2e/testing/programs.ts';

export const LOGIN = { username: 'root', password: 'web-påssword' };

/** The program under test. The static build's tests put theirs here, with the emulator that it needs. */
export const build = { file: CAMFLEET_EDGE, runner: [process.execPath] };

export function launchAgent(args: string[], options?: LaunchOptions, file = build.file) {
  const [program, ...words] = [...build.runner, file, ...args];
  return launch(program!, words, options);
}

/** Folders and a config for a real `camfleet-edge`. All is stopped and removed when the test ends. */
export function device(settings: Record<string, unknown> = {}) {
  const folder = scratchFolder();
  const path = (...names: string[]) => join(folder.path, ...names);
  const agents: Launched[] = [];
  onTestFinished(async () => {
    await Promise.all(agents.map((agent) => agent.stop()));
    folder.remove();
  });

  const ha1 = createHash('md5').update(`root:edge:${LOGIN.password}`).digest('hex');
  const http = { host: '127.0.0.1', port: 0, username: 'root', realm: 'edge', ha1 };
  const base = {
    version: 1,
    camera: { id: 'cam-1', name: 'door' },
    taskDir: 'tasks',
    stateDir: 'state',
    http,
  };
  const configure = (more: Record<string, unknown>) =>
    writeFileSync(path('config.json'), JSON.stringify({ ...base, ...settings, ...more }));
  configure({});
  mkdirSync(path('tasks'));

  function command(...args: string[]) {
    agents.push(launchAgent([...args, '--config', path('config.json')]));
    return agents.at(-1)!;
  }

  return {
    path,
    http,
    configure,
    command,
    task: (name: string, text: string) => writeFileSync(path('tasks', name), text),
    script(name: string, body: string) {
      writeFileSync(path(name), `#!/bin/sh\ncd ${folder.path}\n${body}\n`, { mode: 0o755 });
      return path(name);
    },
    /** The number that a script writes to this file. */
    pidIn: (name: string) => eventually(() => Number(/^(\d+)\n/.exec(readFileSync(path(name), 'utf8'))![1])),
    spooled: () =>
      readdirSync(path('state'))
        .filter((name) => name.startsWith('spool-'))
        .map((name) => readFileSync(path('state', name), 'utf8'))
        .join(''),
    async start() {
      const agent = command('run', '--verbose');
      const [, port] = await agent.printed(/Ready: .* port (\d+)\n/);
      return { ...agent, port: Number(port) };
    },
    async signal(words: string) {
      expect(await command('signal', ...words.split(' ')).finished).toMatchObject({ code: 0, stderr: '' });
    },
  };
}
