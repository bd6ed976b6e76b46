import { resolve } from 'node:path';
import { stateFolderToSignal } from '../core/device/folders.ts';
import { counted } from '../core/log.ts';
import { nodeShell } from '../node/shell.ts';
import { bare } from '../node/system-errors.ts';
import { COMMAND_NAMES, writeLaunchers } from './launchers.ts';

/** `camfleet-edge install-commands`. */
export function installCommands(named: string, agent: { config?: string; stateDir?: string }): void {
  const folder = resolve(named);
  const stateDir = (agent.config ?? agent.stateDir) && stateFolderToSignal(nodeShell, agent);
  let taken: string[];
  try {
    taken = writeLaunchers(folder, COMMAND_NAMES, stateDir);
  } catch (error) {
    throw new Error(`Cannot write the commands to ${folder}: ${bare(error).message}.`, { cause: error });
  }
  const written = COMMAND_NAMES.filter((name) => !taken.includes(name));
  nodeShell.print(`Wrote ${counted(written.length, 'command')} to ${folder}: ${written.join(', ')}\n`);
  if (taken.length > 0) nodeShell.print(`Kept the programs that were there: ${taken.join(', ')}\n`);
}
