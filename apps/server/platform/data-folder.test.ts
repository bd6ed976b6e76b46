import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../../e2e/testing/programs.ts';
import { DataFolder } from './data-folder.ts';

function folderWith(files: Record<string, string>) {
  const scratch = scratchFolder();
  onTestFinished(scratch.remove);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(scratch.path, name), text);
  return scratch.path;
}

const stateOf = (path: string) => ({
  changed: statSync(path).mtimeMs,
  files: readdirSync(path).map((name) => [name, readFileSync(join(path, name), 'utf8')]),
});

test.each(['2', 'two'])('a folder of the format %s is refused untouched', (format) => {
  const path = folderWith({ format, 'server.lock': 'a lock in a newer form' });
  const before = stateOf(path);
  expect(() => DataFolder.open(path)).toThrow(/a newer camfleet wrote it/);
  expect(stateOf(path)).toEqual(before);
});

test('a folder that is in use is refused untouched, until it is closed', () => {
  const path = folderWith({});
  const first = DataFolder.open(path);
  const before = stateOf(path);
  expect(() => DataFolder.open(path)).toThrow(`another server (process ${process.pid})`);
  expect(stateOf(path)).toEqual(before);
  first.close();
  expect(DataFolder.open(path).holder()).toBe(process.pid);
});

test.runIf(process.platform === 'linux')('a lock does not pass to a later process with the same pid', () => {
  const path = folderWith({ 'server.lock': `${process.pid} 1 an-earlier-boot` });
  expect(DataFolder.inspect(path).holder()).toBeNull();
  expect(DataFolder.open(path).holder()).toBe(process.pid);
});
