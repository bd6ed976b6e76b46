import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pLimit from 'p-limit';

export const PROJECT = join(import.meta.dirname, '../../../..');
export const STATIC = join(PROJECT, 'apps/edge/static');
const CACHE = join(PROJECT, '.cache/static');
const DEADLINE_MS = 30 * 60_000;

const slots = pLimit(availableParallelism() + 1);
const entries = new Map<string, Promise<string>>();

/** Returns what the program printed. */
export async function run(program: string, args: string[], cwd?: string): Promise<string> {
  try {
    const options = { cwd, timeout: DEADLINE_MS, maxBuffer: 64 * 1024 * 1024 };
    return (await slots(() => promisify(execFile)(program, args, options))).stdout;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    throw new Error(`${program} is missing. The static build needs Debian on x86-64.`, { cause: error });
  }
}

/** A folder that `fill` has filled for these very inputs, now or in an earlier build. Never half of one. */
export function cached(
  name: string,
  inputs: readonly (string | Uint8Array)[],
  fill: (folder: string) => Promise<unknown>,
): Promise<string> {
  const hash = createHash('sha256');
  for (const input of inputs) hash.update(`${input.length}:`).update(input);
  const folder = join(CACHE, `${name}-${hash.digest('hex').slice(0, 16)}`);
  const entry = entries.get(folder) ?? create(folder, fill);
  entries.set(folder, entry);
  return entry;
}

async function create(folder: string, fill: (folder: string) => Promise<unknown>): Promise<string> {
  if (existsSync(folder)) return folder;
  const partial = emptyFolder(`${folder}.partial`);
  await fill(partial);
  renameSync(partial, folder);
  return folder;
}

/** For what every build makes anew. */
export function workFolder(name: string): string {
  return emptyFolder(join(CACHE, 'work', name));
}

function emptyFolder(path: string): string {
  rmSync(path, { recursive: true, force: true });
  mkdirSync(path, { recursive: true });
  return path;
}

/** Builds that share the cache take turns. The lock is an abstract socket, so it ends with its holder. */
export async function alone<T>(work: () => Promise<T>): Promise<T> {
  const name = `\0camfleet-build-${createHash('sha256').update(CACHE).digest('hex')}`;
  const deadline = performance.now() + DEADLINE_MS;
  const lock = createServer();
  while (!lock.listening) {
    await once(lock.listen(name), 'listening').catch(async (error: unknown) => {
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE' || performance.now() > deadline) throw error;
      await sleep(250);
    });
  }
  return work().finally(() => lock.close());
}
