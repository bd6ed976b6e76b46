import { readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, launch, PROJECT, scratchFolder } from '../testing/programs.ts';
import { killProcessesOf, processesOf } from '../testing/scratch-processes.ts';

test.each([
  { name: 'import', signal: 'SIGTERM', code: 143, busy: /postgres: camfleet/ },
  { name: 'rendering', signal: 'SIGINT', code: 130, busy: /postgres: camfleet/ },
  { name: 'agents', signal: 'SIGINT', code: 130, busy: /camfleet\.js serve/ },
] as const)(
  '$signal stops the benchmark $name with all that it started',
  async ({ name, signal, code, busy }) => {
    const scratch = scratchFolder();
    onTestFinished(() => {
      killProcessesOf(scratch.path);
      scratch.remove();
    });
    const env = { TMPDIR: scratch.path, AGENTS: '10' };
    const runner = launch('npm', ['run', 'bench', '--', name, 'engine'], { cwd: PROJECT, env });
    const commands = () => processesOf(scratch.path).map(({ command }) => command);
    await eventually(() =>
      expect(commands(), runner.output.stderr).toContainEqual(expect.stringMatching(busy)),
    );

    const exitCode = await runner.stop(signal);
    await eventually(() => expect(commands()).toEqual([]), 10_000);
    expect(exitCode).toBe(code);
    expect(readdirSync(scratch.path).filter((entry) => entry.startsWith('camfleet-'))).toEqual([]);
    expect(runner.output.stdout).not.toContain('# engine');
  },
);
