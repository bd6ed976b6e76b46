import { expect, test } from 'vitest';
import { Conveyor } from './conveyor.ts';
import { FairBuffer, type Delivery } from './fair-buffer.ts';
import { pack, unpack } from './parcel.ts';

const delivery = (cameraId: string, receivedMs = 0) => ({ cameraId, receivedMs, payload: Buffer.alloc(800) });

test('a noisy camera fills only its own lane, and a quiet one is in the next parcel', () => {
  const buffer = new FairBuffer({ totalBytes: 150_000, cameraBytes: 100_000 });
  const accepted = (camera: string) =>
    Array.from({ length: 500 }, () => buffer.offer(delivery(camera))).filter(Boolean).length;
  expect([accepted('noisy'), accepted('loud')]).toEqual([100, 50]);
  expect(buffer.offer(delivery('quiet'))).toBe(true);
  expect(buffer.take(50_000, new Set()).map(({ cameraId }) => cameraId)).toContain('quiet');
});

test('while nothing is stored the conveyor refuses more, and at the end it hands all over in order', async () => {
  const sent: Delivery[] = [];
  let release = () => {};
  const stalled = new Promise<void>((resolve) => (release = resolve));
  const conveyor = new Conveyor(
    { totalBytes: 1e7, cameraBytes: 2e6 },
    (deliveries) => (sent.push(...deliveries), stalled),
  );
  let offered = 0;
  while (conveyor.offer(delivery('a', offered))) offered++;
  expect([offered, sent.length]).toEqual([2001, 1]);
  release();
  await conveyor.close();
  expect(sent.map(({ receivedMs }) => receivedMs)).toEqual([...Array(offered).keys()]);
});

test('a parcel keeps every byte', async () => {
  const deliveries = [[], [0, 255, 10]].map((bytes) => ({
    cameraId: crypto.randomUUID(),
    receivedMs: 1.7e12,
    payload: Buffer.from(bytes),
  }));
  expect(await unpack(await pack(deliveries))).toEqual(deliveries);
});
