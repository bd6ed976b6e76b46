import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import type { System } from '../core/device/system.ts';
import { bare } from './system-errors.ts';

export const startChild: System['start'] = ([program = '', ...args], env, events) => {
  const fail = (error: unknown): void => events.failed(bare(error));
  try {
    const child = spawn(program, args, { cwd: '/', env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
    if (child.pid === undefined) {
      child.once('error', fail);
      return undefined;
    }
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('error', () => undefined).on('data', (bytes: Buffer) => events.output(bytes));
    }
    child.once('exit', (code, signal) =>
      events.exited(signal ? { exitCode: 128 + constants.signals[signal], signal } : { exitCode: code ?? 0 }),
    );
    child.once('close', () => events.closed());
    return child.pid;
  } catch (error) {
    setImmediate(fail, error);
    return undefined;
  }
};

export const signalGroup: System['signalGroup'] = (group, signal) => {
  try {
    return process.kill(-group, signal);
  } catch {
    return false;
  }
};
