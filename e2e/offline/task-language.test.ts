import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { condition, event, schedule, taskFile } from '../../libs/task-file/testing/samples.ts';
import { camfleet, PROJECT, scratchFolder } from '../testing/programs.ts';

const scratch = scratchFolder();
afterAll(scratch.remove);
let folders = 0;

function folderWith(files: Record<string, string | Buffer>) {
  const cwd = join(scratch.path, String(folders++));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  return { cwd, run: (line: string) => camfleet(line.split(' '), { cwd }) };
}

const DOOR = taskFile(
  schedule(0, { weekday: '1-5', hour: '8-16' }) +
    condition('di', 0, { 1: 'normal~trigger' }) +
    event(4, { condition: 'c0', scheduleno: 0 }),
);
const SCENARIO = {
  start: '2026-03-02T07:59:50',
  timeZone: 'Europe/Oslo',
  seconds: 60,
  inputs: [{ at: 12, type: 'di', id: 1, status: 'trigger' }],
};

describe('camfleet check', () => {
  test('a folder is checked as a whole, and against a model', async () => {
    const { run } = folderWith({
      't/door.xml': DOOR,
      't/README.md': 'Hello',
      't/.hidden.xml': 'junk',
      'big.xml': taskFile('', 11),
    });
    expect(await run('check t t/door.xml')).toEqual({
      code: 0,
      stdout: 'Checked 1 file: no problems. Slots: 2 of 12.\n',
      stderr: '',
    });
    const { code, stdout } = await run('check t big.xml --capabilities di=1 --json');
    expect(code).toBe(1);
    expect(JSON.parse(stdout).files).toMatchObject([
      { path: 't/README.md', findings: [] },
      { path: 't/door.xml', findings: [{ severity: 'error', code: 'missing-capability', line: 3 }] },
      { path: 'big.xml', findings: [{ code: 'maxprocess-sum' }] },
    ]);
  });

  test('a finding shows its line and cure, but no password, and a warning fails only with --strict', async () => {
    const { run } = folderWith({
      'a.xml': taskFile(event(0, { process: 'ftpmput -p hunter2 127.0.0.1 in' })),
    });
    const { code, stdout } = await run('check a.xml');
    expect(code).toBe(0);
    expect(stdout).toMatch(
      /a\.xml:3:41: warning missing-argument: .*\n 3 \| <event.*\n {3}\| {41}\^+\n {3}= Write/,
    );
    expect(stdout).not.toContain('hunter2');
    expect((await run('check a.xml --strict')).code).toBe(1);
  });

  test('--fix rewrites in place, keeps the mode, and leaves nothing behind', async () => {
    const { run, cwd } = folderWith({
      'a.xml': Buffer.from(`\ufeff${DOOR.replace('"4"', '“4”')}`, 'utf16le'),
      send: '#!/bin/sh\r\ntrue\r\n',
    });
    chmodSync(join(cwd, 'send'), 0o751);
    expect(await run('check . --fix')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('a.xml: fixed: line 3'),
    });
    expect(readdirSync(cwd).map((name) => readFileSync(join(cwd, name), 'utf8'))).toEqual([
      DOOR,
      '#!/bin/sh\ntrue\n',
    ]);
    expect(statSync(join(cwd, 'send')).mode & 0o777).toBe(0o751);
  });
});

test.each([
  ['check missing.xml', 1, 'Cannot read missing.xml'],
  ['check notes.txt', 1, 'not a task file'],
  ['check huge.xml --fix', 1, '256 KB'],
  ['check a.xml --capabilities doors=2', 2, 'NAME=COUNT'],
  ['check a.xml --supported-version new', 2, '0.1.0.1'],
  ['simulate a.xml --explain 4', 2, '--at'],
  ['simulate a.xml --scenario broken.json', 1, 'at line 2'],
  ['simulate a.xml --scenario mars.json', 1, 'not a time zone'],
])('camfleet %s exits with %i', async (line, code, message) => {
  const { run } = folderWith({
    'a.xml': DOOR,
    'notes.txt': 'Hello',
    'huge.xml': DOOR.repeat(2000),
    'broken.json': '{\n"a" 1}',
    'mars.json': JSON.stringify({ ...SCENARIO, timeZone: 'Mars' }),
  });
  const result = await run(line);
  expect(result.code).toBe(code);
  expect(result.stdout + result.stderr).toContain(message);
});

describe('camfleet simulate', () => {
  const { run } = folderWith({
    'door.xml': DOOR,
    'old.xml': DOOR.replace('8-16', '9-16'),
    's.json': Buffer.from(
      `\ufeff// The door opens.\r\n${JSON.stringify(SCENARIO).replace(/}$/, ',}')}`,
      'utf16le',
    ),
    'wrong.json': JSON.stringify({ ...SCENARIO, expect: [{ event: 4, count: 2 }] }),
  });

  test('prints a timeline or a trace', async () => {
    expect((await run('simulate door.xml --scenario s.json')).stdout).toMatch(
      /08:00:02 +\+12s +event 4 +start +\/bin\/true/,
    );
    const { trace } = JSON.parse((await run('simulate ./door.xml --scenario s.json --json')).stdout);
    expect(trace).toContainEqual(
      expect.objectContaining({ at: 12, kind: 'start', file: 'door.xml', event: 4, process: '/bin/true' }),
    );
  });

  test('fails when an expectation does', async () => {
    expect(await run('simulate door.xml --scenario wrong.json')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('FAILED  event 4 runs 2 times, but that happened once, at 12 s'),
    });
  });

  test('explains', async () => {
    expect(
      (await run('simulate old.xml --scenario s.json --explain old.xml:4 --at 08:00:02')).stdout,
    ).toContain('next holds at 2026-03-02T09:00:00');
  });

  test('shows the week', async () => {
    const { stdout } = await run('simulate door.xml --start 2026-03-06 --time-zone Asia/Kolkata');
    expect(stdout).toContain('Fri 2026-03-06  08:00:00-16:59:59\n  Mon 2026-03-09');
  });

  test('compares on a scenario, and by windows without one', async () => {
    expect((await run('simulate door.xml --against old.xml --scenario s.json')).stdout).toContain(
      'event 4: was 0 runs; now 1 run',
    );
    expect(JSON.parse((await run('simulate door.xml --against old.xml --json')).stdout)).toMatchObject({
      same: false,
      windows: { old: [{ event: 4 }] },
    });
  });
});

test('the examples in the docs are clean, and do what the docs say', async () => {
  const block = (page: string, language: string) =>
    readFileSync(join(PROJECT, 'docs/reference', page), 'utf8')
      .split(`\`\`\`${language}\n`)[1]!
      .split('```')[0]!;
  const { run } = folderWith({
    'door.xml': block('task-files.md', 'xml'),
    'evening.json': block('simulation.md', 'json'),
  });
  expect((await run('check door.xml --strict')).code).toBe(0);
  expect(await run('simulate door.xml --scenario evening.json')).toMatchObject({
    code: 0,
    stdout: block('simulation.md', 'text'),
  });
});
