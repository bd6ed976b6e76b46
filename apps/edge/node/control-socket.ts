import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, openSync, realpathSync, rmSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import type { Signal } from '#engine';
import { parseSignal, reasonOf } from '../core/index.ts';
import { causeOf, errorCode } from './system-errors.ts';

const SOCKET_NAME = 'control.sock';
/** The kernel's limit is 104 or 108 bytes, and Node cuts a longer path short without a word. */
const MAX_PATH_BYTES = 100;
const MAX_LINE_CHARS = 1024;
const DEADLINE_MS = 10_000;

function socketPath(stateDir: string): string {
  const path = join(stateDir, SOCKET_NAME);
  if (Buffer.byteLength(path) <= MAX_PATH_BYTES) return path;
  if (process.platform !== 'linux') throw new Error('its path is too long for a socket');
  // The folder stays open for the life of this process.
  return `/proc/self/fd/${openSync(stateDir, 'r')}/${SOCKET_NAME}`;
}

function readLine(socket: Socket): Promise<string> {
  return new Promise((resolve, reject) => {
    let text = '';
    socket.setTimeout(DEADLINE_MS, () => socket.destroy(new Error('no answer in time')));
    socket.on('error', reject).on('close', () => reject(new Error('the connection was closed')));
    socket.setEncoding('utf8').on('data', (piece: string) => {
      text += piece;
      if (text.length > MAX_LINE_CHARS) socket.destroy(new Error('the line is too long'));
      else if (text.includes('\n')) resolve(text.slice(0, text.indexOf('\n')).trim());
    });
  });
}

async function isAnswered(path: string): Promise<boolean> {
  const probe = connect(path);
  try {
    await once(probe, 'connect');
    return true;
  } catch (error) {
    if (['ENOENT', 'ECONNREFUSED'].includes(errorCode(error) ?? '')) return false;
    throw error;
  } finally {
    probe.destroy();
  }
}

async function listen(server: Server, path: string): Promise<void> {
  await once(server.listen(path), 'listening');
}

/**
 * Claims the state folder, and answers each connection's one line, `signal TYPE ID STATUS`, with `ok` or
 * `error REASON`. Returns the means to give the folder up.
 */
export async function openControlSocket(
  stateDir: string,
  signal: (signal: Signal) => Promise<void>,
): Promise<() => void> {
  const obey = async (line: string): Promise<string> => {
    const [verb, type = '', id = '', status = '', ...more] = line.split(/\s+/);
    if (verb !== 'signal' || more.length > 0) throw new Error('Expected: signal TYPE ID STATUS');
    await signal(parseSignal(type, id, status));
    return 'ok';
  };
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    void readLine(socket)
      .then(obey)
      .catch((error: unknown) => `error ${reasonOf(error)}`)
      .then((answer) => socket.end(`${answer}\n`));
  });
  const lock = createServer((socket) => socket.destroy());
  const close = (): void => [server, lock].forEach((each) => each.close());
  try {
    // Two agents that start together would both find a killed one's socket dead. Only one of them gets
    // an abstract name, which the kernel frees when its holder dies.
    const folderId = createHash('sha256').update(realpathSync(stateDir)).digest('hex');
    if (process.platform === 'linux') await listen(lock, `\0camfleet-edge-${folderId}`);
    const path = socketPath(stateDir);
    if (!(await isAnswered(path))) rmSync(path, { force: true });
    await listen(server, path);
    chmodSync(path, 0o600);
    return close;
  } catch (error) {
    close();
    const message =
      errorCode(error) === 'EADDRINUSE'
        ? `Another camfleet-edge is running on the state folder ${stateDir}. Stop it, or give this one its own with --state-dir.`
        : `Cannot open a socket in the state folder ${stateDir}: ${causeOf(error)}.`;
    throw new Error(message, { cause: error });
  }
}

/** Resolves once the agent has acted on the signal. */
export async function sendSignal(stateDir: string, { type, id, status }: Signal): Promise<void> {
  let answer: string;
  try {
    const socket = connect(socketPath(stateDir));
    socket.write(`signal ${type} ${id} ${status}\n`);
    answer = await readLine(socket).finally(() => socket.destroy());
  } catch (error) {
    const message = ['ENOENT', 'ECONNREFUSED'].includes(errorCode(error) ?? '')
      ? `No agent is running on the state folder ${stateDir}. Give the agent's --config or --state-dir.`
      : `Cannot reach the agent on the state folder ${stateDir}: ${causeOf(error)}.`;
    throw new Error(message, { cause: error });
  }
  if (answer !== 'ok') throw new Error(`The agent refused the signal: ${answer.replace(/^error /, '')}`);
}
