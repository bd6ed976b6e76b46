import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { Api } from '../../api.ts';
import { waitForRollout } from './waiting.ts';

const progress = (phase: string | null) => `event: progress\ndata: ${JSON.stringify({ phase })}\n\n`;

test('waiting for a rollout outlasts a server that dies, hangs up, and is not ready', async () => {
  const replies: ((reply: ServerResponse) => unknown)[] = [
    (reply) => reply.write(progress('deploying'), () => reply.destroy()),
    (reply) => reply.destroy(),
    (reply) =>
      reply.writeHead(503, { 'content-type': 'application/problem+json' }).end(
        JSON.stringify({
          type: 'about:blank',
          title: 'Service Unavailable',
          status: 503,
          detail: 'Starting.',
        }),
      ),
    (reply) => reply.end(progress(null)),
    (reply) => reply.writeHead(200, { 'content-type': 'application/json' }).end('{"state":"succeeded"}'),
  ];
  const server = createServer((_request, reply) => replies.shift()!(reply)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const api = new Api(`http://127.0.0.1:${(server.address() as AddressInfo).port}`, 'token');
  expect(await waitForRollout(api, 1, false)).toEqual({ state: 'succeeded' });
  expect(replies).toEqual([]);
});
