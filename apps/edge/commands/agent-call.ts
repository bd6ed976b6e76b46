import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { socketPath } from '../core/device/control-socket.ts';
import { stateFolderToSignal } from '../core/device/folders.ts';
import { nodeShell } from '../node/shell.ts';
import { bare } from '../node/system-errors.ts';
import { timerMs, type Outcome } from './invocation.ts';

export const COMMAND_SOCKET = 'commands.sock';
/** While a command takes its time the agent sends empty lines, so a silence this long means that it hangs. */
export const SILENCE_SECONDS = 30;
const MAX_LINE_CHARS = 256 * 1024;

/** One line of JSON, which the agent answers with an `Outcome`. A caller that hangs up withdraws it. */
export interface CommandRequest {
  v: 1;
  name: string;
  args: string[];
}

export class NoAgent extends Error {}

/** The first line that is not empty, as JSON. */
export function readMessage(socket: Socket): Promise<unknown> {
  const line = new Promise<string>((resolve, reject) => {
    let text = '';
    socket.on('error', reject).on('close', () => reject(new Error('it has stopped')));
    socket.setEncoding('utf8').on('data', (piece: string) => {
      text = (text + piece).trimStart();
      if (text.length > MAX_LINE_CHARS) socket.destroy(new Error('the line is too long'));
      else if (text.includes('\n')) resolve(text.slice(0, text.indexOf('\n')));
    });
  });
  return line.then(JSON.parse);
}

/** Has the running agent carry out a command: it holds the log, the outputs and the streams. */
export async function callAgent(args: string[], name: string): Promise<Outcome> {
  const stateDir = stateFolderToSignal(nodeShell, {});
  let socket: Socket | undefined;
  try {
    socket = connect(socketPath(nodeShell, stateDir, COMMAND_SOCKET));
    socket.setTimeout(timerMs(SILENCE_SECONDS), () => socket?.destroy(new Error('no answer in time')));
    await once(socket, 'connect');
    socket.write(`${JSON.stringify({ v: 1, name, args } satisfies CommandRequest)}\n`);
    return (await readMessage(socket)) as Outcome;
  } catch (error) {
    if (['ENOENT', 'ECONNREFUSED'].includes((error as NodeJS.ErrnoException).code ?? '')) {
      throw new NoAgent(
        `This command needs the agent, and none is running on the state folder ${stateDir}. ` +
          'Start "camfleet-edge run", or set CAMFLEET_EDGE_STATE_DIR to its state folder.',
      );
    }
    const message = `Cannot reach the agent on the state folder ${stateDir}: ${bare(error).message}.`;
    throw new Error(message, { cause: error });
  } finally {
    socket?.destroy();
  }
}
