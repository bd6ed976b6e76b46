import { expect, test } from 'vitest';
import { sha256 } from '../../platform/secrets.ts';
import { compareFiles } from './compare-files.ts';

const task = (note: string) =>
  Buffer.from(
    `<?xml version="1.0"?>\n<eventmgr version="0100"><maxprocess>2</maxprocess>\n<!-- ${note} -->\n</eventmgr>\n`,
  );

/** By name: the desired, the deployed and the actual content. */
const FILES = {
  same: ['s3cret', 's3cret', 's3cret'],
  edited: ['s3cret\nkept\nas it was', 's3cret\nkept\nas it was', 's3cret\nkept\nby hand'],
  outdated: ['new', 'old', 'old'],
  missing: ['a', 'a', null],
  leftover: [null, 'a', 'a'],
  unknown: [null, null, 'private'],
  User1: [null, null, 'private'],
};

function column(index: number) {
  return Object.entries(FILES).flatMap(([name, contents]) =>
    contents[index] ? { path: `/task/${name}.xml`, bytes: task(contents[index]), template: 't' } : [],
  );
}

const sides = {
  wanted: column(0) as never[],
  deployed: column(1) as never[],
  owned: column(1).map((file) => ({ ...file, sha256: sha256(file.bytes) })) as never[],
  reported: {
    taskDir: '/task',
    hasTaskDir: true,
    files: new Map(column(2).map(({ path, bytes }) => [path, bytes])),
  },
  secrets: ['s3cret'],
  taskVersion: undefined,
};

test('each file gets its status and its slots, and no secret or foreign text is shown', () => {
  const files = compareFiles(sides, true);
  expect(files.map(({ status }) => status)).toEqual([...Object.keys(FILES).slice(0, -1), 'own']);
  expect(files.map(({ slots }) => slots)).toEqual([2, 2, 2, 0, 2, 2, 2]);
  expect(files[1]?.diff).toContain('by hand');
  expect(JSON.stringify(files)).not.toMatch(/s3cret|private/);
});

test('without diffs, or without a side, nothing of the actual files is shown', () => {
  expect(JSON.stringify(compareFiles(sides, false))).not.toContain('by hand');
  expect(JSON.stringify(compareFiles({ ...sides, wanted: null }, true))).not.toContain('s3cret');
  expect(new Set(compareFiles({ ...sides, reported: null }, true).map(({ status }) => status))).toEqual(
    new Set(['unread']),
  );
});
