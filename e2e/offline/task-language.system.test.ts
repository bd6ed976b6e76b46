import { copyFileSync, chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import type { TraceEntry } from '#engine';
import { deployableBytes, printTaskFile, readTaskFile } from '#task-file';
import { play } from '../../libs/engine/testing/scenes.ts';
import { camfleet, scratchFolder, SHARED } from '../testing/programs.ts';

const scratch = scratchFolder();
afterAll(scratch.remove);
const examplePath = (name: string) => join(SHARED, 'guide-examples', name);
const example = (name: string) => readFileSync(examplePath(name), 'utf8');

test.each(readdirSync(join(SHARED, 'conformance')))('conformance: %s', async (name) => {
  const { taskFile, scenario, expected } = JSON.parse(
    readFileSync(join(SHARED, 'conformance', name), 'utf8'),
  );
  writeFileSync(join(scratch.path, 'case.xml'), taskFile);
  writeFileSync(join(scratch.path, 'case.json'), JSON.stringify(scenario));
  const { code, stdout } = await camfleet(['simulate', 'case.xml', '--scenario', 'case.json', '--json'], {
    cwd: scratch.path,
  });
  const entries = (JSON.parse(stdout).trace as TraceEntry[])
    .filter(({ kind }) => kind === 'start' || kind === 'terminate')
    .sort((a, b) => a.at - b.at || a.kind.localeCompare(b.kind) || a.event - b.event);
  expect([code, entries.map(({ at, kind, event }) => [at, kind, event])]).toEqual([0, expected]);
});

describe("the guide's examples", () => {
  test.each([
    ['7.xml', []],
    ['9.1.xml', []],
    ['9.2.xml', []],
    ['9.3.xml', ['identical-conditions', 'clear-password', 'clear-password']],
  ])('%s has only its real slips, deploys as it is, and survives printing', async (name, expected) => {
    const { code, stdout } = await camfleet(['check', examplePath(name), '--json']);
    expect([
      code,
      JSON.parse(stdout).files[0].findings.map((finding: { code: string }) => finding.code),
    ]).toEqual([0, expected]);
    expect(Buffer.from(deployableBytes(example(name)))).toEqual(readFileSync(examplePath(name)));
    const { file } = readTaskFile(example(name));
    expect(readTaskFile(printTaskFile(file!)).file).toEqual(file);
  });

  test('§7 as printed is refused, and --fix makes it right', async () => {
    const path = join(scratch.path, 'printed.xml');
    copyFileSync(examplePath('7-as-printed.xml'), path);
    chmodSync(path, 0o644);
    const before = await camfleet(['check', path, '--json']);
    expect([before.code, JSON.parse(before.stdout).files[0].findings]).toMatchObject([
      1,
      [10, 14].map((line) => ({ code: 'typographic-quote', line })),
    ]);
    expect((await camfleet(['check', path, '--fix'])).code).toBe(0);
    expect(readFileSync(path, 'utf8')).toBe(example('7.xml'));
  });

  test('§7 holds the output in office hours', () => {
    expect(
      play(example('7.xml'), ['0 motion 1 trigger', '0 di 0 trigger'], { start: '2026-03-02T08:29:55' })
        .starts,
    ).toEqual([5, 15, 25]);
  });

  test('§9.1 prepares media, then mails the log', () => {
    expect(play(example('9.1.xml')).story).toEqual(['0 start 0', '0 wait 1', '0.5 start 1']);
  });

  test('§9.2 needs the input to rise during motion', () => {
    const inputs = ['1 di 0 trigger', '2 motion 0 trigger', '3 di 0 normal', '4 di 0 trigger'];
    expect(play(example('9.2.xml'), inputs, { start: '2026-12-25T15:59:00' }).starts).toEqual([4, 4.5]);
    expect(play(example('9.2.xml'), inputs, { start: '2026-12-25T16:00:00' }).starts).toEqual([]);
  });

  test('§9.3 reports both windows for window 0 alone, which is its slip', () => {
    expect(play(example('9.3.xml'), ['1 motion 0 trigger']).story).toEqual([
      '1 start 1',
      '1 start 2',
      '1.5 start 1',
    ]);
    expect(play(example('9.3.xml'), ['1 motion 1 trigger']).story).toEqual(['1 start 2']);
  });
});
