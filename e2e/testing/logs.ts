import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import type { LogEntry } from '#contracts';
import type { Client } from './test-server.ts';

/** A GET under `logs`. */
export function askLogs(server: Client, path: string, parameters: Record<string, string | number> = {}) {
  return server.api('GET', `logs${path}?${new URLSearchParams(parameters as Record<string, string>)}`);
}

/** Oldest first. */
export async function entriesOf(server: Client, query: string): Promise<LogEntry[]> {
  return (await askLogs(server, '', { query, limit: 1000 })).items.reverse();
}

export async function messagesOf(server: Client, query: string) {
  return (await entriesOf(server, query)).map(({ message }) => message);
}

/** Sends each text's Latin-1 bytes from that loopback address. */
export async function sendDatagrams(from: string, port: number, texts: string[]) {
  const socket = createSocket('udp4');
  await once(socket.bind(0, from), 'listening');
  for (const text of texts)
    await new Promise((sent) => socket.send(Buffer.from(text, 'latin1'), port, '127.0.0.1', sent));
  socket.close();
}
