import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { shippedMigrations } from '../platform/database/migrate.ts';
import { withWholeEnums } from './enum-values.ts';
import { decodeFrames, encodeFrames, type Frame } from './frames.ts';
import { Manifest } from './manifest.ts';

const FRAMES: Frame[] = [
  { kind: 'manifest', bytes: Buffer.from('{}') },
  { kind: 'rows', bytes: Buffer.from('sha256 64\nend 1\n\xff', 'latin1') },
  { kind: 'end', bytes: Buffer.from('2') },
];
const encoded = Buffer.concat(await Readable.from(encodeFrames(FRAMES)).toArray());
const decode = (...chunks: Buffer[]) => Readable.from(decodeFrames(Readable.from(chunks))).toArray();

test('frames come back however the stream is divided', async () => {
  expect(await decode(encoded)).toEqual(FRAMES);
  expect(await decode(...[...encoded].map((byte) => Buffer.of(byte)))).toEqual(FRAMES);
});

test('every cut, every changed byte and any addition is noticed', async () => {
  for (let at = 0; at < encoded.length; at++) {
    const changed = Buffer.from(encoded);
    changed[at]! ^= 1;
    await expect(decode(encoded.subarray(0, at))).rejects.toThrow(/damaged|not a camfleet backup/);
    await expect(decode(changed)).rejects.toThrow(/damaged|not a camfleet backup/);
  }
  await expect(decode(encoded, encoded)).rejects.toThrow(/has extra data after its end/);
});

test('a newer format is named as such', async () => {
  await expect(decode(Buffer.from('camfleet backup 2\nanything'))).rejects.toThrow(
    /newer camfleet.*format 2/,
  );
});

test("a partition's bound holds only literals", () => {
  const fits = (bound: string) =>
    Manifest.shape.tables.safeParse([
      { schema: 's', name: 'n', columns: [], partitionOf: { schema: 's', name: 'p', bound } },
    ]).success;
  expect(fits("FOR VALUES FROM (24, 'a') TO (48, MAXVALUE)")).toBe(true);
  expect(fits('FOR VALUES FROM (24) TO (48); SELECT 1')).toBe(false);
  expect(fits('FOR VALUES FROM (length(version())) TO (48)')).toBe(false);
});

test('no migration adds an enum value in a way that PostgreSQL 16 could not load', () => {
  const script = withWholeEnums(shippedMigrations()).join('\n');
  expect(script).not.toMatch(/ADD VALUE/i);
  expect(script).toContain(
    `"RolloutState" AS ENUM ('running', 'succeeded', 'failed', 'paused', 'cancelled',`,
  );
});
