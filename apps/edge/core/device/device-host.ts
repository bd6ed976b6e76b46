import type { AgentConfig } from '#contracts/agent';
import type { Host } from '../host.ts';
import { STATE_DIR_VARIABLE, type FolderChoice } from './folders.ts';
import { ProcessLedger } from './process-ledger.ts';
import { Processes } from './processes.ts';
import { bootId } from './procfs.ts';
import { StateFolder } from './state-folder.ts';
import type { System } from './system.ts';
import { readTaskFolder } from './task-folder.ts';

export interface DeviceHost extends Host {
  /** Ends what a killed agent left running, and tells how many process groups that were. */
  endOrphans(): Promise<number>;
  /** Resolves when terminated processes are gone and the state is on disk. */
  close(): Promise<void>;
}

/** The host on a real device, whatever the runtime. */
export function deviceHost(
  system: System,
  { taskDir, stateDir }: Required<FolderChoice>,
  { camera, filesDir = '/mnt/flash' }: AgentConfig,
): DeviceHost {
  const { files, monoMs, epochMs, after, hash, connectMqtt } = system;
  const zone = system.timeZone(camera);
  const boot = bootId(system);
  const ledger = new ProcessLedger(system, `${stateDir}/running`, boot);
  const processes = new Processes(system, ledger, () => ({
    ...system.env,
    TZ: zone.variable() ?? system.env.TZ,
    [STATE_DIR_VARIABLE]: stateDir,
  }));
  const state = new StateFolder(system, stateDir);
  return {
    clock: { monoMs, epochMs, after, utcOffsetMs: zone.utcOffsetMs },
    state,
    disk: { files, taskDir, filesDir },
    bootId: boot,
    readTasks: () => readTaskFolder(files, taskDir),
    spawn: (argv, events) => processes.spawn(argv, events),
    random: () => system.random(),
    hash,
    realPath(path) {
      try {
        return files.realPath(path);
      } catch {
        return null;
      }
    },
    connectMqtt,
    endOrphans: () => ledger.endOrphans(),
    async close() {
      await processes.settled();
      await state.sync();
    },
  };
}
