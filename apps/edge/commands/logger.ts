import { spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { callAgent, NoAgent } from './agent-call.ts';
import { Invocation, type Outcome } from './invocation.ts';
import { isDevicesOwn } from './launcher-mark.ts';

const SYSTEM_LOGGER = '/usr/bin/logger';

function mistakeIn(args: string[]): Error | undefined {
  try {
    new Invocation('logger', args);
    return undefined;
  } catch (error) {
    return error as Error;
  }
}

function runSystemLogger(args: string[]): number {
  return spawnSync(SYSTEM_LOGGER, args, { stdio: 'inherit' }).status ?? 1;
}

/** Guide §5.5. A script that was written for the system's own logger must not break by getting this one. */
export async function logger(args: string[]): Promise<Outcome> {
  const mistake = mistakeIn(args);
  if (!mistake) return callAgent(args, 'logger');
  const lacksOnlyMessage = !mistakeIn([...args, '--', 'message']);
  if (lacksOnlyMessage && !process.stdin.isTTY) {
    for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
      const outcome = line.trim() && (await callAgent([...args, '--', line.slice(0, 4096)], 'logger'));
      if (outcome && outcome.code !== 0) return outcome;
    }
    return { code: 0 };
  }
  if (/has no flag/.test(mistake.message) && isDevicesOwn(SYSTEM_LOGGER))
    return { code: runSystemLogger(args) };
  throw mistake;
}

/** To the agent's log, or without an agent to the system's. False if neither accepted it. */
export async function logToSystem(args: string[]): Promise<boolean> {
  try {
    return (await callAgent(args, 'logger')).code === 0;
  } catch (error) {
    // Unless told otherwise, logger keeps quiet about a system that has no log.
    const strictly = ['--socket-errors=on', ...args];
    const options = { stdio: 'ignore', timeout: 10_000 } as const;
    return (
      error instanceof NoAgent &&
      isDevicesOwn(SYSTEM_LOGGER) &&
      spawnSync(SYSTEM_LOGGER, strictly, options).status === 0
    );
  }
}
