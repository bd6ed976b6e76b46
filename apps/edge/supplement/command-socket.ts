import { once } from 'node:events';
import { chmodSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { readMessage, SILENCE_SECONDS, type CommandRequest } from '../commands/agent-call.ts';
import { failureOf, timerMs, type Outcome } from '../commands/invocation.ts';
import type { Cancel } from '../core/host.ts';

const MAX_CALLERS = 256;

/** `gone` is aborted when the caller is, as when its run is terminated. */
export type CommandHandler = (request: CommandRequest, gone: AbortSignal) => Promise<Outcome>;

function requestFrom(message: unknown): CommandRequest {
  const { v, name, args } = (message ?? {}) as Record<string, unknown>;
  const isText = (word: unknown): word is string => typeof word === 'string';
  if (v === 1 && isText(name) && Array.isArray(args) && args.every(isText)) return { v, name, args };
  throw new Error('The agent does not understand this launcher. Run "camfleet-edge install-commands" again.');
}

async function answer(socket: Socket, execute: CommandHandler): Promise<void> {
  const gone = new AbortController();
  let beat: NodeJS.Timeout | undefined;
  socket.setTimeout(timerMs(SILENCE_SECONDS), () => socket.destroy()).on('close', () => gone.abort());
  const outcome = await readMessage(socket)
    .then((message) => {
      beat = setInterval(() => socket.write('\n'), timerMs(SILENCE_SECONDS / 6));
      return execute(requestFrom(message), gone.signal);
    })
    .catch(failureOf);
  clearInterval(beat);
  socket.end(`${JSON.stringify(outcome)}\n`);
}

/** The caller must have claimed the state folder: any socket that lies there is a killed agent's. */
export async function openCommandSocket(path: string, execute: CommandHandler): Promise<Cancel> {
  const server = createServer((socket) => void answer(socket, execute));
  server.maxConnections = MAX_CALLERS;
  rmSync(path, { force: true });
  await once(server.listen(path), 'listening');
  chmodSync(path, 0o600);
  return () => server.close();
}
