import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { applyEdits, checkFiles, decodeText, encodeUtf8, FINDING_CODES, fixFile } from '../index.ts';
import { codesOf, condition, event, findingsOf, schedule, taskFile } from '../testing/samples.ts';

test('docs/reference/findings.md lists every code with its severity', () => {
  const page = readFileSync(new URL('../../../docs/reference/findings.md', import.meta.url), 'utf8');
  const rows = [...page.matchAll(/^\| `([\w-]+)` +\| (error|warning) /gm)].map(([, code, severity]) => [
    code,
    severity,
  ]);
  expect(rows.sort()).toEqual(Object.entries(FINDING_CODES).sort());
});

describe('conditions', () => {
  const pair = (first: string, second: string, expression: string) =>
    codesOf(taskFile(first + second + event(0, { condition: expression })));
  const di = (id: number, status: string, input = 0) => condition('di', id, { [input]: status });

  test.each([
    [di(0, 'trigger'), di(1, 'normal'), 'c0 and c1', ['condition-never-true']],
    [di(0, 'trigger'), di(1, 'normal', 1), 'c1 or (c0 and not c0)', ['condition-never-true']],
    [di(0, 'normal~trigger'), di(1, 'normal'), 'c0 and c1', ['condition-never-true']],
    [di(0, 'normal~trigger'), di(1, 'trigger~normal'), 'c0 and c1', ['condition-never-true']],
    [condition('boot', 0, { 1: 'trigger' }), '', 'c0', ['condition-never-true']],
    [di(0, 'trigger'), di(1, 'normal'), 'c0 or c1', ['condition-always-true']],
    [di(0, 'normal~trigger'), di(1, 'normal~trigger', 1), 'c0 and c1', ['simultaneous-edges']],
    [di(0, 'normal~trigger'), condition('visignal', 1, { 0: 'loss' }), 'c0 and c1', ['simultaneous-edges']],
    [di(0, 'trigger'), di(1, 'trigger'), 'c0 and c1', ['identical-conditions']],
    [di(0, 'trigger'), di(1, 'trigger', 1), 'c0', ['unused-condition']],
    [di(0, 'trigger'), di(1, 'trigger', 1), 'c0 and c1 or not c1', ['mixed-operators']],
    [di(0, 'trigger'), di(1, 'trigger', 1), '(c0 and c1) or not c1', []],
    [di(0, 'normal~trigger'), di(1, 'trigger', 1), 'c0 and c1', []],
    [di(0, 'normal~trigger'), di(1, 'normal~trigger', 1), 'c0 and not c1', []],
    [di(0, 'normal~trigger'), di(1, 'trigger~normal'), 'c0 or c1', []],
    [di(0, 'trigger'), condition('motion', 1, { 0: 'trigger' }), 'c0 and c1', []],
  ])('%s %s %s', (first, second, expression, expected) => {
    expect(pair(first, second, expression)).toEqual(expected);
  });

  test("an event's error hides nothing, and makes nothing look unused", () => {
    const body =
      di(0, 'trigger') + event(0, { condition: 'c0 and not c0', delay: 'x', process: 'event_do 0' });
    expect(codesOf(taskFile(body)).sort()).toEqual([
      'condition-never-true',
      'invalid-value',
      'missing-argument',
    ]);
  });

  test('an attribute with no effect is reported', () => {
    expect(codesOf(taskFile(event(0).replace('id="0"', 'id="0" priority="9"')))).toEqual([
      'unknown-attribute',
    ]);
  });
});

describe('schedules', () => {
  test.each([
    [[{ date: '2/30' }], '0', ['schedule-never-holds']],
    [[{ date: '4/30,4/31' }], '0', ['schedule-never-holds']],
    [[{ month: '2,4', monthday: 31 }], '0', ['schedule-never-holds']],
    [[], '0', ['schedule-never-holds']],
    [[{ hour: '0-11' }, { hour: '12-23' }], '!0', ['schedule-never-holds']],
    [[{ hour: 1 }], '', ['unused-schedule']],
    [[{ date: '2/29' }], '0', []],
    [[{ date: '2/1-2/31' }], '0', []],
    [[{ monthday: 31 }], '!0', []],
  ])('%j as %j', (durations, scheduleno, expected) => {
    expect(codesOf(taskFile(schedule(0, ...durations) + event(0, { scheduleno })))).toEqual(expected);
  });
});

describe('§7.2 starvation', () => {
  const parts =
    condition('di', 0, { 0: 'trigger' }) +
    condition('di', 1, { 0: 'normal~trigger' }) +
    schedule(0, { hour: '8-17' });
  test.each([
    [{ delay: 0 }, {}, 1, true],
    [{ delay: 0 }, { trylater: 1 }, 1, true],
    [{ delay: 1, condition: 'c0' }, {}, 1, true],
    [{ delay: 5, process: 'event_do 0 10' }, {}, 2, true],
    [{ delay: 5, process: 'event_do 0 10', trylater: 0 }, {}, 2, false],
    [{ delay: 0 }, {}, 2, false],
    [{ delay: 0 }, { priority: 9 }, 1, false],
    [{ delay: 10 }, {}, 1, false],
    [{ delay: -1 }, {}, 1, false],
    [{ delay: 0, condition: 'c1' }, {}, 1, false],
    [{ delay: 0, condition: 'c0' }, { trylater: 1 }, 1, false],
    [{ delay: 0, condition: 'c0' }, { condition: 'not c0' }, 1, false],
    [{ delay: 0, scheduleno: 0 }, { scheduleno: '!0' }, 1, false],
  ])('%j above %j with %i slots: %s', (high, low, slots, starved) => {
    expect(
      codesOf(taskFile(parts + event(0, { priority: 9, ...high }) + event(1, low), slots)).includes(
        'starved-event',
      ),
    ).toBe(starved);
  });
});

describe('§7.2, §8 the sum of maxprocess', () => {
  test.each([
    [5, []],
    [6, ['maxprocess-near-limit']],
    [7, ['maxprocess-near-limit']],
    [8, ['maxprocess-sum']],
  ])('5 and %i', (slots, expected) => {
    expect(codesOf({ 'a.xml': taskFile('', 5), 'b.xml': taskFile('', slots) })).toEqual(expected);
  });

  test("the camera's own files count unless they are skipped, and get no findings", () => {
    const own = (path: string, text: string) => ({ path, bytes: encodeUtf8(text), foreign: true });
    const results = checkFiles([
      own('event_task.xml', taskFile('<junk/>', 9)),
      own('User1.xml', taskFile('', 9, '0200')),
      { path: 'ours.xml', bytes: encodeUtf8(taskFile('', 4)) },
    ]);
    expect(results).toMatchObject([
      { findings: [] },
      { findings: [] },
      {
        findings: [
          {
            code: 'maxprocess-sum',
            line: 2,
            message: expect.stringMatching(/13: event_task.xml 9.*ours.xml 4/),
          },
        ],
      },
    ]);
  });

  test('§10.2 a reserved name is reported', () => {
    expect(codesOf({ 'my_task.xml': taskFile('') })).toEqual(['reserved-name']);
  });
});

test('§4, §5.5, §5.6 sources, outputs and storage are checked against a model only if one is given', () => {
  const text = taskFile(
    condition('di', 0, { 0: 'trigger', 3: 'trigger' }) +
      condition('motion', 1, { 4: 'trigger' }) +
      event(0, { condition: 'c0 or c1', process: ['event_do 1 5', 'cp /tmp/a /mnt/auto/i0'] }),
  );
  expect(codesOf(text)).toEqual([]);
  expect(codesOf(text, { capabilities: { di: 4, do: 2, motion: 5 }, serverTypes: { 0: 'ns' } })).toEqual([]);
  expect(
    findingsOf(text, { capabilities: { di: 1, do: 1, motion: 3 }, serverTypes: { 0: 'ftp', 3: 'ns' } }).map(
      ({ message }) => message,
    ),
  ).toEqual([
    'The camera has no digital input 3: it has 1.',
    'The camera has no motion window 4: it has 3.',
    'The camera has no digital output 1: it has 1.',
    'Server 0 of the camera is not network storage.',
  ]);
});

test('the findings of one file are bounded, and errors cannot hide warnings', () => {
  const codes = codesOf(taskFile('<junk/>'.repeat(600) + event(0, { process: 'event_do 0' })));
  expect([codes.length, codes.pop()]).toEqual([501, 'missing-argument']);
});

describe('fixes', () => {
  const fixed = (text: string) => decodeText(fixFile({ path: 'a.xml', bytes: encodeUtf8(text) }).bytes).text;
  const file = (date: string, process: string) =>
    taskFile(
      `<!-- “kept” -->${schedule(0, { date })}${event(0, { description: '“kept”', scheduleno: 0, process })}`,
    );

  test('what has one reading is repaired, and nothing else is touched', () => {
    const broken = file('5/1, 6/2', 'logger –t x “a&b”').replace('version="0101"', 'version=”0101”');
    expect(fixed(broken)).toBe(file('5/1,6/2', 'logger -t x "a&amp;b"'));
  });

  test('what has several readings is only offered', () => {
    const broken = file('12/25-1/5', 'logger “half');
    expect(fixed(broken)).toBe(broken);
    expect(applyEdits(broken, findingsOf(broken)[0]!.fix!.edits)).toBe(
      file('12/25-12/31,1/1-1/5', 'logger “half'),
    );
  });
});
