import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { watchKernelDrops } from './kernel-drops.ts';

test('datagrams that overflow the socket while the process is busy are counted, once', async () => {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 8192 });
  onTestFinished(() => void socket.close());
  let received = 0;
  await once(socket.on('message', () => received++).bind(0, '127.0.0.1'), 'listening');
  const { port } = socket.address();
  const drops = watchKernelDrops(port);
  expect(drops()).toBe(0);

  execFileSync('bash', ['-c', `for n in {1..200}; do echo line > /dev/udp/127.0.0.1/${port}; done`]);

  let dropped = 0;
  await vi.waitFor(() => expect((dropped += drops()) + received).toBe(200), 30_000);
  expect(dropped).toBeGreaterThan(100);
  expect(drops()).toBe(0);
});
