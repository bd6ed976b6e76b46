import { chownSync, copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname, join } from 'node:path';
import type { TestContext } from 'vitest';
import { CAMFLEET_EDGE, launch, scratchFolder, type Launched } from '../../../e2e/testing/programs.ts';
import { COMMAND_SOCKET, readMessage } from '../commands/agent-call.ts';
import type { Outcome } from '../commands/invocation.ts';
import { socketPath } from '../core/device/control-socket.ts';
import { sendSignal } from '../node/control-socket.ts';
import { nodeShell } from '../node/shell.ts';

const NOBODY = process.getuid!() === 0 ? { uid: 65534, gid: 65534 } : undefined;

/**
 * A Linux device without the firmware, for tests that run side by side. Its agent is not root, and every
 * folder has a space and a quote in its name.
 */
export function gateway({ onTestFinished }: Pick<TestContext, 'onTestFinished'>, settings: object = {}) {
  const scratch = scratchFolder();
  const path = (...names: string[]) => join(scratch.path, "Åse's gateway", ...names);
  const programs: Launched[] = [];
  onTestFinished(async () => {
    await Promise.all(programs.map((program) => program.stop()));
    scratch.remove();
  });
  const write = (name: string, text: string | Buffer) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), text, { mode: text.includes('#!') ? 0o755 : 0o644 });
  };
  const begin = (program: string, args: string[], input?: string) => {
    programs.push(launch(program, args, { ...NOBODY, cwd: path(), input }));
    return programs.at(-1)!;
  };
  const folders = { taskDir: 'tasks', stateDir: 'state', filesDir: 'flash' };
  const paths = { ramdisk: 'ram', log: 'log', storage: { 3: 'nas' } };
  write(
    'config.json',
    JSON.stringify({ version: 1, camera: { id: 'g', name: 'gate' }, ...folders, paths, ...settings }),
  );
  mkdirSync(path('nas'));
  copyFileSync(CAMFLEET_EDGE, path('camfleet-edge.mjs'));
  const launcher = (name: string, args: string[], input?: string) =>
    begin(path('state/commands', name), args, input);

  return {
    path,
    write,
    read: (name: string) => readFileSync(path(name), 'utf8'),
    /** As `ls` shows it. */
    list: (name: string) =>
      readdirSync(path(name))
        .filter((file) => !file.startsWith('.'))
        .sort(),
    async start() {
      for (const name of NOBODY ? ['', ...readdirSync(path(), { recursive: true, encoding: 'utf8' })] : []) {
        if (!name.startsWith('state/')) chownSync(path(name), NOBODY!.uid, NOBODY!.gid);
      }
      const agent = begin(process.execPath, [
        'camfleet-edge.mjs',
        'run',
        '--verbose',
        '--config',
        'config.json',
      ]);
      await agent.printed(/Ready: /);
      return agent;
    },
    launcher,
    /** Asks the agent as a launcher does, without the cost of starting one. */
    call(line: string) {
      const [name, ...args] = line.split(' ');
      const socket = connect(socketPath(nodeShell, path('state'), COMMAND_SOCKET));
      socket.write(`${JSON.stringify({ v: 1, name, args })}\n`);
      return (readMessage(socket) as Promise<Outcome>).finally(() => socket.destroy());
    },
    signal: (type: string, id: number, status: string) => sendSignal(path('state'), { type, id, status }),
  };
}

export function mediaConf(values: Record<string, string | number>) {
  return Object.entries(values)
    .map(([key, value]) => `${key}="${value}"\n`)
    .join('');
}
