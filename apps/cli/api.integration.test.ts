import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { finished } from 'node:stream/promises';
import { expect, onTestFinished, test } from 'vitest';
import { eventually } from '../../e2e/testing/programs.ts';
import { Api, ServerUnreachable } from './api.ts';

const JSON_TYPE = { 'content-type': 'application/json' };

async function apiOf(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return new Api(`http://127.0.0.1:${(server.address() as AddressInfo).port}`, 'token');
}

test('text beyond ASCII is sent whole, and read whole when a reply is split inside a letter', async () => {
  const api = await apiOf(async (request, reply) => {
    const body = Buffer.concat(await request.toArray());
    reply.writeHead(200, JSON_TYPE).write(body.subarray(0, 2), () => reply.end(body.subarray(2)));
  });
  expect(await api.post('echo', 'Ørsta')).toBe('Ørsta');
});

test('a redirect is not followed, so the token goes nowhere else', async () => {
  const paths: unknown[] = [];
  const api = await apiOf((request, reply) => {
    paths.push(request.url);
    reply.writeHead(302, { location: '/elsewhere' }).end();
  });
  await expect(api.get('cameras')).rejects.toThrow('answered 302 Found');
  expect(paths).toEqual(['/api/v1/cameras']);
});

test.each([
  [200, 'application/json'],
  [409, 'application/problem+json'],
])('a reply of status %i that is cut short counts as a lost server', async (status, type) => {
  const api = await apiOf((_, reply) => {
    reply.writeHead(status, { 'content-type': type }).write('{"detail":', () => reply.destroy());
  });
  await expect(api.get('cameras')).rejects.toThrow(ServerUnreachable);
});

test('a reply that outlasts its deadline counts as a lost server', async () => {
  const api = await apiOf((_, reply) => reply.writeHead(200, JSON_TYPE).write('{'));
  const deadline = new AbortController();
  const reading = api.read(await api.send('GET', 'cameras', undefined, {}, deadline.signal));
  deadline.abort();
  await expect(reading).rejects.toThrow(ServerUnreachable);
});

test('a server that never begins its reply counts as lost, with the cause in words', async () => {
  const api = await apiOf(() => undefined);
  const failure = await api.send('GET', 'cameras', undefined, {}, AbortSignal.timeout(20)).catch((e) => e);
  expect(failure).toBeInstanceOf(ServerUnreachable);
  expect(failure.message).toContain('timeout');
});

test('a download outlives a reader that pauses, but not a server that falls silent', async () => {
  const size = 2 ** 20;
  const api = await apiOf((_, reply) => reply.write(Buffer.alloc(size)));
  const download = await api.download('logs/export', {});
  await eventually(() => expect(download.socket.isPaused()).toBe(true));
  await once(download.socket.setTimeout(20), 'timeout');

  let received = 0;
  download.socket.setTimeout(60_000);
  download.on('data', (chunk) => (received += chunk.length) === size && download.socket.setTimeout(20));
  await expect(finished(download)).rejects.toThrow('aborted');
  expect(received).toBe(size);
});
