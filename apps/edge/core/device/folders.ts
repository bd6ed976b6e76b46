import { reasonOf } from '../log.ts';
import type { Files } from '../files.ts';
import { folderInConfig, readConfigJson } from './config-json.ts';
import { absolutePath } from './paths.ts';
import { errorCode, type Shell } from './system.ts';

/** Also set for every task, so that a script can call `camfleet-edge signal` without options. */
export const STATE_DIR_VARIABLE = 'CAMFLEET_EDGE_STATE_DIR';

export interface FolderChoice {
  taskDir?: string;
  stateDir?: string;
}

/** The command line wins over the config file, and that over the defaults. */
export function chooseFolders(
  shell: Shell,
  flags: FolderChoice,
  config: FolderChoice,
): Required<FolderChoice> {
  const taskDir =
    flags.taskDir ?? config.taskDir ?? `${own(shell, '/etc', 'XDG_CONFIG_HOME', '.config')}/tasks`;
  return {
    taskDir: absolutePath(shell.files, taskDir),
    stateDir: stateFolder(shell, flags.stateDir ?? config.stateDir),
  };
}

/** Reads nothing else of the config: an edit that awaits the agent's restart must not lose signals. */
export function stateFolderToSignal(shell: Shell, flags: { config?: string; stateDir?: string }): string {
  if (flags.stateDir || !flags.config) return stateFolder(shell, flags.stateDir);
  const named = (readConfigJson(shell, flags.config) as { stateDir?: unknown } | null)?.stateDir;
  return stateFolder(
    shell,
    typeof named === 'string' ? folderInConfig(shell, flags.config, named) : undefined,
  );
}

export function prepareFolders(files: Files, { taskDir, stateDir }: Required<FolderChoice>): void {
  prepare(files, 'task', taskDir, 0o755, 0o5);
  prepare(files, 'state', stateDir, 0o700, 0o7);
}

function stateFolder(shell: Shell, named: string | undefined): string {
  const folder =
    named ?? variable(shell, STATE_DIR_VARIABLE) ?? own(shell, '/var/lib', 'XDG_STATE_HOME', '.local/state');
  return absolutePath(shell.files, folder);
}

function variable({ env }: Shell, name: string): string | undefined {
  return env[name] === '' ? undefined : env[name];
}

function own(shell: Shell, forRoot: string, override: string, inHome: string): string {
  return `${shell.isRoot ? forRoot : (variable(shell, override) ?? `${shell.home()}/${inHome}`)}/camfleet-edge`;
}

function prepare(files: Files, role: 'task' | 'state', path: string, mode: number, rights: number): void {
  try {
    files.makeFolder(path, mode);
    files.checkAccess(path, rights);
  } catch (error) {
    const cause = errorCode(error) === 'EEXIST' ? 'it is a file' : reasonOf(error);
    const message = `Cannot use ${path} as the ${role} folder: ${cause}. Choose another with --${role}-dir.`;
    throw new Error(message, { cause: error });
  }
}
