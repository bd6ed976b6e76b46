import { mkdirSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { scratchFolder } from '../../../e2e/testing/programs.ts';
import { Layout } from './layout.ts';

const scratch = scratchFolder();
afterAll(() => scratch.remove());
const path = (name: string) => join(scratch.path, name);

test('a file can be moved only to storage that is configured and there', () => {
  for (const name of ['state', 'nas']) mkdirSync(path(name));
  const storage = { 1: path('nas'), 2: path('unmounted') };
  const layout = new Layout(path('state'), undefined, { ramdisk: path('ram'), storage });
  layout.prepare('boot');
  writeFileSync(path('clip'), '');
  const moveTo = (target: string) => renameSync(path('clip'), layout.paths.text(target));

  const others = '/mnt/auto /mnt/auto/i0 /mnt/auto/i10/clip';
  expect(layout.paths.text(others)).toBe(others);
  expect(() => moveTo('/mnt/auto/i2')).toThrow('ENOENT');
  expect(() => moveTo('/mnt/auto/i2/clip')).toThrow('ENOENT');
  moveTo('/mnt/auto/i1/clip');
  layout.prepare('boot');
  expect(readdirSync(path('nas'))).toEqual(['clip']);
});
