import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { launch, type Launched } from '../programs.ts';
import type { Build } from './build.ts';

/** A real agent whose config, tasks and state stay in one folder, whichever build runs there. */
export function agentIn(folder: string) {
  const [configFile, taskDir, stateDir] = ['agent.json', 'tasks', 'state'].map((name) => join(folder, name));
  let running: { build: Build; process: Launched } | undefined;
  mkdirSync(taskDir, { recursive: true });

  return {
    /** Takes what `cameras agent-config` printed, and keeps the agent's files inside the folder. */
    configure(config: object) {
      writeFileSync(
        configFile,
        JSON.stringify({ ...config, taskDir, stateDir, filesDir: join(folder, 'files') }),
      );
    },
    async start(build: Build, ready = /Connected to the broker/) {
      running = { build, process: launch(build.agent, ['run', '--config', configFile]) };
      await running.process.printed(ready);
    },
    stop: async () => running?.process.stop(),
    /** Raises digital input 0 and lets it fall again, which makes one run. */
    async trigger() {
      for (const status of ['trigger', 'normal']) {
        const signal = launch(running!.build.agent, ['signal', 'di', '0', status, '--config', configFile]);
        expect(await signal.finished).toMatchObject({ code: 0 });
      }
    },
    task: (name: string) => readFileSync(join(taskDir, name), 'utf8'),
    /** The records in the spool's files. */
    spooled: () =>
      readdirSync(stateDir, { recursive: true, encoding: 'utf8' })
        .filter((path) => path.endsWith('.jsonl'))
        .flatMap((path) => readFileSync(join(stateDir, path), 'utf8').split('\n').filter(Boolean))
        .map((line) => JSON.parse(line)),
  };
}
