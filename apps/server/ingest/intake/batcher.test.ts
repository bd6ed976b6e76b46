import { expect, test } from 'vitest';
import { Batcher } from './batcher.ts';
import { FairBuffer, type Received } from './fair-buffer.ts';
import { pack, unpack } from './batch-format.ts';

const received = (cameraId: string, receivedMs = 0) => ({ cameraId, receivedMs, payload: Buffer.alloc(800) });

test('a noisy camera fills only its own lane, and a quiet one is in the next batch', () => {
  const buffer = new FairBuffer({ totalBytes: 150_000, cameraBytes: 100_000 });
  const accepted = (camera: string) =>
    Array.from({ length: 500 }, () => buffer.offer(received(camera))).filter(Boolean).length;
  expect([accepted('noisy'), accepted('loud')]).toEqual([100, 50]);
  expect(buffer.offer(received('quiet'))).toBe(true);
  expect(buffer.take(50_000, new Set()).map(({ cameraId }) => cameraId)).toContain('quiet');
});

test('while nothing is stored the batcher refuses more, and at the end it hands all over in order', async () => {
  const sent: Received[] = [];
  let release = () => {};
  const stalled = new Promise<void>((resolve) => (release = resolve));
  const batcher = new Batcher(
    { totalBytes: 1e7, cameraBytes: 2e6 },
    (messages) => (sent.push(...messages), stalled),
  );
  let offered = 0;
  while (batcher.offer(received('a', offered))) offered++;
  expect([offered, sent.length]).toEqual([2001, 1]);
  release();
  await batcher.close();
  expect(sent.map(({ receivedMs }) => receivedMs)).toEqual([...Array(offered).keys()]);
});

test('a batch keeps every byte', async () => {
  const messages = [[], [0, 255, 10]].map((bytes) => ({
    cameraId: crypto.randomUUID(),
    receivedMs: 1.7e12,
    payload: Buffer.from(bytes),
  }));
  expect(await unpack(await pack(messages))).toEqual(messages);
});
