import { createHash, randomInt } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import mqtt from 'mqtt';
import type { Host } from '../core/index.ts';
import { nodeClock } from './clock.ts';
import { STATE_DIR_VARIABLE, type FolderChoice } from './folders.ts';
import { ProcessLedger } from './process-ledger.ts';
import { Processes } from './processes.ts';
import { bootId } from './procfs.ts';
import { StateFolder } from './state-folder.ts';
import { readTaskFolder } from './task-folder.ts';

export interface NodeHost extends Host {
  /** Ends what a killed agent left running, and tells how many process groups that were. */
  endOrphans(): Promise<number>;
  /** Resolves when terminated processes are gone and the state is on disk. */
  close(): Promise<void>;
}

export function nodeHost({ taskDir, stateDir }: Required<FolderChoice>, timeZone?: string): NodeHost {
  const clock = nodeClock(timeZone);
  const boot = bootId();
  const ledger = new ProcessLedger(join(stateDir, 'running'), boot);
  const processes = new Processes(ledger, { ...process.env, [STATE_DIR_VARIABLE]: stateDir });
  const state = new StateFolder(stateDir);
  return {
    clock,
    state,
    bootId: boot,
    readTasks: () => readTaskFolder(taskDir),
    spawn: (argv, events) => processes.spawn(argv, events),
    random: () => randomInt(2 ** 32) / 2 ** 32,
    hash: (algorithm, bytes) => createHash(algorithm).update(bytes).digest('hex'),
    realPath(path) {
      try {
        return realpathSync.native(path);
      } catch {
        return null;
      }
    },
    connectMqtt: mqtt.connect,
    endOrphans: () => ledger.endOrphans(),
    async close() {
      await processes.settled();
      await state.sync();
    },
  };
}
