import type { Signal } from '#engine';
import { decodeText, encodeUtf8 } from '#task-file';
import type { Cancel } from '../host.ts';
import { reasonOf } from '../log.ts';
import { parseSignal } from '../signals.ts';
import { within } from './deadline.ts';
import { errorCode, type Connection, type Shell, type System } from './system.ts';

const SOCKET_NAME = 'control.sock';
/** The kernel's limit is 104 or 108 bytes, and Node cuts a longer path short without a word. */
const MAX_PATH_BYTES = 100;
const MAX_LINE_CHARS = 1024;
const DEADLINE_MS = 10_000;

export function socketPath(shell: Shell, stateDir: string, name = SOCKET_NAME): string {
  const path = `${stateDir}/${name}`;
  if (encodeUtf8(path).length <= MAX_PATH_BYTES) return path;
  if (!shell.isLinux) throw new Error('its path is too long for a socket');
  return `/proc/self/fd/${shell.files.holdFolder(stateDir)}/${name}`;
}

async function readLine(connection: Connection): Promise<string> {
  let text = '';
  while (!text.includes('\n')) {
    const piece = await connection.read();
    if (!piece) throw new Error('the connection was closed');
    text += decodeText(piece).text;
    if (text.length > MAX_LINE_CHARS) throw new Error('the line is too long');
  }
  return text.slice(0, text.indexOf('\n')).trim();
}

function nobodyListens(error: unknown): boolean {
  return ['ENOENT', 'ECONNREFUSED'].includes(errorCode(error) ?? '');
}

async function isAnswered(shell: Shell, path: string): Promise<boolean> {
  try {
    (await shell.sockets.connect(path)).close();
    return true;
  } catch (error) {
    if (nobodyListens(error)) return false;
    throw error;
  }
}

/**
 * Claims the state folder, and answers each connection's one line, `signal TYPE ID STATUS`, with `ok` or
 * `error REASON`. Returns the means to give the folder up.
 */
export async function openControlSocket(
  system: System,
  stateDir: string,
  signal: (signal: Signal) => Promise<void>,
): Promise<Cancel> {
  const { files, sockets } = system;
  const execute = async (line: string): Promise<string> => {
    const [verb, type = '', id = '', status = '', ...more] = line.split(/\s+/);
    if (verb !== 'signal' || more.length > 0) throw new Error('Expected: signal TYPE ID STATUS');
    await signal(parseSignal(type, id, status));
    return 'ok';
  };
  const answer = (connection: Connection): void => {
    const close = (): void => connection.close();
    within(system, DEADLINE_MS, readLine(connection))
      .then(execute)
      .catch((error: unknown) => `error ${reasonOf(error)}`)
      .then((line) => connection.write(encodeUtf8(`${line}\n`)))
      .then(close, close);
  };
  const listeners: Cancel[] = [];
  const close = (): void => listeners.forEach((stop) => stop());
  try {
    // Two agents that start together would both find a killed one's socket dead. Only one of them gets
    // an abstract name, which the kernel frees when its holder dies.
    const lock = `@camfleet-edge-${system.hash('sha256', encodeUtf8(files.realPath(stateDir)))}`;
    if (system.isLinux) listeners.push(await sockets.listen(lock, (connection) => connection.close()));
    const path = socketPath(system, stateDir);
    if (!(await isAnswered(system, path))) files.remove(path);
    listeners.unshift(await sockets.listen(path, answer));
    files.changeMode(path, 0o600);
    return close;
  } catch (error) {
    close();
    const message =
      errorCode(error) === 'EADDRINUSE'
        ? `Another camfleet-edge is running on the state folder ${stateDir}. Stop it, or give this one its own with --state-dir.`
        : `Cannot open a socket in the state folder ${stateDir}: ${reasonOf(error)}.`;
    throw new Error(message, { cause: error });
  }
}

/** Resolves once the agent has acted on the signal. */
export async function deliverSignal(shell: Shell, stateDir: string, signal: Signal): Promise<void> {
  let connection: Connection | undefined;
  const ask = async (): Promise<string> => {
    connection = await shell.sockets.connect(socketPath(shell, stateDir));
    await connection.write(encodeUtf8(`signal ${signal.type} ${signal.id} ${signal.status}\n`));
    return readLine(connection);
  };
  let answer: string;
  try {
    answer = await within(shell, DEADLINE_MS, ask());
  } catch (error) {
    const message = nobodyListens(error)
      ? `No agent is running on the state folder ${stateDir}. Give the agent's --config or --state-dir.`
      : `Cannot reach the agent on the state folder ${stateDir}: ${reasonOf(error)}.`;
    throw new Error(message, { cause: error });
  } finally {
    connection?.close();
  }
  if (answer !== 'ok') throw new Error(`The agent refused the signal: ${answer.replace(/^error /, '')}`);
}
