import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const PROJECT = join(import.meta.dirname, '../..');
/** The vendor's examples and the conformance cases, which only system tests may read. */
export const SHARED = join(PROJECT, '../shared');
export const CAMFLEET = join(PROJECT, 'dist/camfleet.js');
export const CAMFLEET_EDGE = join(PROJECT, 'dist/camfleet-edge.js');

export interface LaunchOptions {
  env?: Record<string, string | undefined>;
  cwd?: string;
  input?: string;
  uid?: number;
  gid?: number;
}

const inherited = Object.fromEntries(
  Object.entries(process.env).filter(([key]) => !/^(CAMFLEET_|(DATABASE|REDIS|MQTT)_URL$)/.test(key)),
);

/** From `vitest.config.ts`, so a benchmark has none. A short program would only start slower with them. */
const SERVER_FLAGS = process.execArgv.filter((flag) =>
  /^--(no-wasm-|no-turbo-|m..-semi-space|single-threaded-gc)/.test(flag),
);

/** Starts a program and gathers what it prints. A `.js` file is run by this Node. */
export function launch(program: string, args: string[], { env, input, ...options }: LaunchOptions = {}) {
  const flags = ['serve', 'demo'].includes(args[0]!) ? SERVER_FLAGS : [];
  const [command, ...words] = program.endsWith('.js') ? [process.execPath, ...flags, program] : [program];
  // Reading extra certificates doubles the time that Node takes to start.
  const own = [CAMFLEET, CAMFLEET_EDGE].includes(program) && { NODE_EXTRA_CA_CERTS: undefined };
  const child = spawn(command!, [...words, ...args], { ...options, env: { ...inherited, ...own, ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => undefined).end(input);
  const finished = once(child, 'close').then(([code]) => ({ code: code as number | null, ...output }));
  const running = () => child.exitCode === null && child.signalCode === null;
  return {
    child,
    output,
    finished,
    /** Resolves once the program has printed this; fails with its output if it ends first. */
    async printed(pattern: RegExp, timeoutMs = 90_000) {
      const deadline = Date.now() + timeoutMs;
      for (;;) {
        const alive = running();
        await sleep(25);
        const match = pattern.exec(output.stdout + output.stderr);
        if (match) return match;
        if (!alive || Date.now() > deadline) {
          throw new Error(`${program} never printed ${pattern}:\n${output.stdout}${output.stderr}`);
        }
      }
    },
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      if (running()) {
        child.kill(signal);
        await once(child, 'exit');
      }
      return child.exitCode;
    },
  };
}
export type Launched = ReturnType<typeof launch>;

/** Runs the built `camfleet` command to its end. */
export function camfleet(args: string[], options?: LaunchOptions) {
  return launch(CAMFLEET, args, options).finished;
}

export { freePort } from '../../apps/server/platform/listen.ts';

/** For a database, whose thousand files are made and removed faster in memory. A container has too little. */
export function memoryFolder() {
  const room = existsSync('/dev/shm') ? statfsSync('/dev/shm') : undefined;
  return room && room.bavail * room.bsize > 2 ** 32 ? '/dev/shm' : tmpdir();
}

/** A new folder that other users can enter, and the means to remove it. */
export function scratchFolder(parent = tmpdir()) {
  const path = mkdtempSync(join(parent, 'camfleet-test-'));
  chmodSync(path, 0o755);
  return { path, remove: () => rmSync(path, { recursive: true, force: true, maxRetries: 3 }) };
}

/** Repeats a check until it stops throwing. A long wait asks less often, so as not to slow what it waits for. */
export async function eventually<T>(check: () => T | Promise<T>, timeoutMs = 60_000): Promise<T> {
  const start = Date.now();
  for (;;) {
    try {
      return await check();
    } catch (error) {
      const waited = Date.now() - start;
      if (waited > timeoutMs) throw error;
      await sleep(Math.min(Math.max(waited / 2, 100), 500));
    }
  }
}
