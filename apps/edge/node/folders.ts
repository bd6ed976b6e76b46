import { accessSync, constants, mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { causeOf, errorCode } from './system-errors.ts';

/** Also set for every task, so that a script can call `camfleet-edge signal` without options. */
export const STATE_DIR_VARIABLE = 'CAMFLEET_EDGE_STATE_DIR';

export interface FolderChoice {
  taskDir?: string;
  stateDir?: string;
}

export interface User {
  root: boolean;
  home: () => string;
  env: NodeJS.ProcessEnv;
}

const currentUser: User = { root: process.getuid?.() === 0, home: homedir, env: process.env };

/** The command line wins over the config file, and that over the defaults. */
export function chooseFolders(
  flags: FolderChoice,
  config: FolderChoice = {},
  { root, home, env }: User = currentUser,
): Required<FolderChoice> {
  const set = (variable: string): string | undefined => (env[variable] === '' ? undefined : env[variable]);
  const own = (system: string, variable: string, inHome: string): string =>
    join(root ? system : (set(variable) ?? join(home(), inHome)), 'camfleet-edge');
  const stateDir = flags.stateDir ?? config.stateDir ?? set(STATE_DIR_VARIABLE);
  return {
    taskDir: resolve(
      flags.taskDir ?? config.taskDir ?? join(own('/etc', 'XDG_CONFIG_HOME', '.config'), 'tasks'),
    ),
    stateDir: resolve(stateDir ?? own('/var/lib', 'XDG_STATE_HOME', '.local/state')),
  };
}

export function prepareFolders({ taskDir, stateDir }: Required<FolderChoice>): void {
  prepare('task', taskDir, 0o755, constants.R_OK);
  prepare('state', stateDir, 0o700, constants.R_OK | constants.W_OK);
}

function prepare(role: 'task' | 'state', path: string, mode: number, access: number): void {
  try {
    mkdirSync(path, { recursive: true, mode });
    accessSync(path, access | constants.X_OK);
  } catch (error) {
    const cause = errorCode(error) === 'EEXIST' ? 'it is a file' : causeOf(error);
    throw new Error(
      `Cannot use ${path} as the ${role} folder: ${cause}. Choose another with --${role}-dir.`,
      {
        cause: error,
      },
    );
  }
}
