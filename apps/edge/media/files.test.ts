import { mkdirSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { parseFileNamePattern, type FileNamePattern } from '#task-file';
import { scratchFolder } from '../../../e2e/testing/programs.ts';
import { numberAfterNewest } from './clip-numbers.ts';
import { SnapshotTaker } from './snapshot-taker.ts';

const scratch = scratchFolder();
afterAll(() => scratch.remove());
const pattern = (text: string) => parseFileNamePattern(text, 'clip') as FileNamePattern;

test.each([
  ['%4S', [], 0],
  ['%4S', ['0000.mp4', '0001.mp4', '0007.jpg', 'other0009.mp4'], 2],
  ['r%2S%9X', ['r08.mp4', 'r09.mp4', 'r00.mp4', 'r50.mp4'], 1],
  ['%S%9X', ['8.mp4', '9.mp4'], 0],
  ['%Y%S%h', ['20261207.mp4'], 13],
])('a sequential recording named %s goes on after %j with %i', async (text, oldestFirst, expected) => {
  const folder = join(scratch.path, `${text}-${expected}`);
  for (const [index, name] of oldestFirst.entries()) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, name), '');
    utimesSync(join(folder, name), index, index);
  }
  expect(await numberAfterNewest(folder, pattern(text))).toBe(expected);
});

test('the pictures from before a trigger outlast a stream that is cut', async () => {
  const folder = join(scratch.path, 'pictures');
  const taker = new SnapshotTaker(
    { name: 'P', stream: 1, fileName: pattern('%S'), folder, timeoutMs: 60_000, before: 2, after: 1 },
    1000,
    { wallMs: (ms) => ms, note: () => undefined },
  );
  for (const picture of ['a', 'b', 'c']) taker.picture(Buffer.from(picture));
  await taker.trigger();
  taker.gap();
  await taker.stop();
  expect(readdirSync(folder).sort()).toEqual(['0.jpg', '1.jpg']);
});
