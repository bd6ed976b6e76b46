import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer, isIPv6, type AddressInfo, type Server } from 'node:net';
import { errorMessage } from './log.ts';

export function listenFailure(error: unknown, host: string, port: number, flag: string): Error {
  const busy = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
  const cause = busy ? 'another program has that port' : errorMessage(error);
  return new Error(`Cannot listen on ${host}:${port}: ${cause}. Choose another with ${flag}.`, {
    cause: error,
  });
}

/** Resolves with the port, which the system chooses if it is 0. */
export async function listen(server: Server, host: string, port: number): Promise<number> {
  server.listen({ host, port, backlog: 4096 });
  await once(server, 'listening');
  return (server.address() as AddressInfo).port;
}

/**
 * A loopback port for a program that is yet to start. It lies below the range from which the system
 * hands out ports, so that no other socket is given it in the meantime.
 */
export async function freePort(): Promise<number> {
  for (let tries = 1; ; tries++) {
    const server = createServer();
    try {
      const port = await listen(server, '127.0.0.1', randomInt(12_000, 32_000));
      await new Promise((resolve) => server.close(resolve));
      return port;
    } catch (error) {
      if (tries === 100) throw error;
    }
  }
}

export function isWildcard(host: string): boolean {
  return host === '0.0.0.0' || host === '::';
}

/** The URL by which this machine reaches a listener of its own. */
export function localUrl(protocol: string, host: string, port: number): string {
  const address = isWildcard(host) ? '127.0.0.1' : host;
  return `${protocol}://${isIPv6(address) ? `[${address}]` : address}:${port}`;
}

/** For messages: a service's URL without its login. */
export function withoutLogin(url: string): string {
  const { protocol, host } = new URL(url);
  return `${protocol}//${host}`;
}
