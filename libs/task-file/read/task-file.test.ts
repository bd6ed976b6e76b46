import { describe, expect, test } from 'vitest';
import { declaredMaxProcess, encodeUtf8, isReservedName, readTaskFile, splitCommandLine } from '../index.ts';
import { condition, event, schedule, taskFile } from '../testing/samples.ts';

const codes = (text: string, supportedVersion?: string) =>
  readTaskFile(text, { supportedVersion }).findings.map(({ code }) => code);
const read = (body: string) => readTaskFile(taskFile(body));
const eventIds = (body: string) => read(body).file?.events.map(({ id }) => id);

describe('§2, §7.1 versions', () => {
  test.each([
    ['0100', '0102', []],
    ['0102', '0102', []],
    ['0101', '0.1.0.1', []],
    ['0102', '0.1.0.1', ['unsupported-version']],
    ['0103', undefined, ['unsupported-version']],
    ['0200', '0102', ['unsupported-version']],
    ['0100', '0200', ['unsupported-version']],
    ['1.0', '0102', ['invalid-version']],
  ])('%s where %s is supported', (version, supported, expected) => {
    const text = taskFile('', 3, version);
    expect(codes(text, supported)).toEqual(expected);
    expect(declaredMaxProcess(encodeUtf8(text), supported)).toBe(expected.length ? 0 : 3);
  });

  test.each([
    ['<eventmgr><maxprocess>1</maxprocess></eventmgr>', 'invalid-version'],
    ['<tasks version="0100"/>', 'missing-root'],
    ['', 'missing-root'],
    ['<eventmgr version="0100"/>', 'missing-element'],
    [taskFile('', 0), 'invalid-value'],
    [taskFile('', 13), 'invalid-value'],
  ])('§7.1, §7.2 the whole of %j is skipped', (text, code) => {
    expect(readTaskFile(text)).toMatchObject({ file: null, findings: [{ code }] });
  });
});

describe('§7.3.1 durations', () => {
  test.each([
    [{ month: '0' }, 'invalid-duration'],
    [{ month: '13' }, 'invalid-duration'],
    [{ monthday: '32' }, 'invalid-duration'],
    [{ hour: '24' }, 'invalid-duration'],
    [{ minute: '60' }, 'invalid-duration'],
    [{ second: '1 2' }, 'invalid-duration'],
    [{ second: '1,,2' }, 'invalid-duration'],
    [{ second: '1-2-3' }, 'invalid-duration'],
    [{ hour: '' }, 'invalid-duration'],
    [{ date: '25/12' }, 'invalid-duration'],
    [{ hour: ['1', '2'] }, 'repeated-element'],
    [{ week: '1' }, 'unknown-element'],
    [{ time: '08:00:00', hour: 8 }, 'exclusive-elements'],
    [{ time: '08:00:00', minute: 8 }, 'exclusive-elements'],
    [{ time: '08:00:00', second: 8 }, 'exclusive-elements'],
    [{ date: '1/1', month: 1 }, 'exclusive-elements'],
    [{ date: '1/1', monthday: 1 }, 'exclusive-elements'],
    [{ date: '1/1', weekday: 1 }, 'exclusive-elements'],
    [{ monthday: 1, weekday: 1 }, 'exclusive-elements'],
  ])('%j voids the whole schedule, and the event that names it', (fields, code) => {
    const { file, findings } = read(
      schedule(0, { hour: 1 }, fields) + event(0, { scheduleno: 0 }) + event(1),
    );
    expect(findings.map((finding) => finding.code)).toEqual([code, 'invalid-reference']);
    expect(file).toMatchObject({ schedules: [], events: [{ id: 1 }] });
  });

  test.each([
    [{ time: '22:00:00-06:00:00' }, '22:00:00-23:59:59,00:00:00-06:00:00'],
    [{ date: '12/25-1/5' }, '12/25-12/31,1/1-1/5'],
    [{ weekday: '5-1' }, '5-6,0-1'],
    [{ weekday: '7' }, '0'],
    [{ weekday: '1-7' }, '0-6'],
    [{ weekday: '6-7' }, '6,0'],
    [{ time: '18:00:00-24:00:00' }, '18:00:00-23:59:59'],
    [{ time: '8:30-17:30' }, '08:30:00-17:30:00'],
  ])('%j is an error that shows %s', (fields, right) => {
    const [finding] = read(schedule(0, fields)).findings;
    expect(finding).toMatchObject({
      severity: 'error',
      cure: expect.stringContaining(`Write ${right}.`),
      fix: { certain: false },
    });
  });

  test('an element holds at most 63 bytes', () => {
    const list = '10,'.repeat(20);
    expect(codes(taskFile(schedule(0, { second: `${list}1-2` })))).toEqual([]);
    expect(codes(taskFile(schedule(0, { second: `${list}1-20` })))).toEqual(['duration-too-long']);
  });

  test('§7.3.2 spaces are accepted with a warning', () => {
    expect(read(schedule(0, { date: '5/1, 6/2' }))).toMatchObject({
      findings: [{ severity: 'warning', code: 'space-in-duration' }],
      file: { schedules: [{ durations: [{ date: [{ from: 501 }, { from: 602 }] }] }] },
    });
  });
});

describe('§7.3.1, §7.3.3, §7.4 numbers', () => {
  test('the first of a duplicate wins, and event types share their numbers', () => {
    const { file, findings } = read(
      [
        schedule(5, { hour: 1 }),
        schedule(5, { hour: 2 }),
        condition('di', 9, { 0: 'trigger' }),
        condition('motion', 9, { 0: 'trigger' }),
        event(4, { delay: 1 }),
        event(4, { delay: 2 }),
      ].join('\n'),
    );
    expect(findings.map(({ code, line }) => [code, line])).toEqual(
      [4, 6, 8].map((line) => ['duplicate-id', line]),
    );
    expect(file).toMatchObject({
      schedules: [{ durations: [{ hour: [{ from: 1 }] }] }],
      conditions: [{ type: 'di' }],
      events: [{ delay: 1 }],
    });
  });

  test('a duplicate does not stand in for an invalid first', () => {
    expect(eventIds(event(1, { delay: 'x' }) + event(1))).toEqual([]);
  });

  test('an event may come before what it names', () => {
    expect(
      eventIds(
        event(0, { condition: 'c2', scheduleno: '!2' }) +
          schedule(2, {}) +
          condition('do', 2, { 0: ' trigger ' }),
      ),
    ).toEqual([0]);
  });
});

describe('§4, §7.3.3 conditions', () => {
  test.each([
    [condition('boot', 0, { 0: 'normal' }), 'invalid-status'],
    [condition('boot', 0, { 0: 'normal~trigger' }), 'invalid-status'],
    [condition('visignal', 0, { 0: 'trigger' }), 'invalid-status'],
    [condition('di', 0, { 0: 'trigger~trigger' }), 'invalid-status'],
    [condition('motion', 0, { 0: 'on' }), 'invalid-status'],
    [condition('di', 0, {}), 'missing-element'],
    ['<di condition="0"><status>trigger</status></di>', 'invalid-id'],
    ['<di><status id="0">trigger</status></di>', 'invalid-id'],
  ])('%s is ignored', (body, code) => {
    expect(read(body)).toMatchObject({ findings: [{ code }], file: { conditions: [] } });
  });

  test('a type of later firmware is kept, with a warning', () => {
    expect(read(condition('tampering', 0, { 0: 'normal~trigger' }))).toMatchObject({
      findings: [{ severity: 'warning', code: 'unlisted-event-type' }],
      file: { conditions: [{ type: 'tampering' }] },
    });
  });
});

describe('§7.4 events', () => {
  test.each([
    [{ delay: undefined }, 'missing-element'],
    [{ process: undefined }, 'missing-element'],
    [{ process: ' ' }, 'invalid-value'],
    [{ delay: -3 }, 'invalid-value'],
    [{ delay: '1.5' }, 'invalid-value'],
    [{ priority: 256 }, 'invalid-value'],
    [{ priority: -1 }, 'invalid-value'],
    [{ trylater: 2 }, 'invalid-value'],
    [{ scheduleno: '0,1' }, 'invalid-value'],
    [{ scheduleno: 3 }, 'unknown-schedule'],
    [{ condition: 'c3' }, 'unknown-condition'],
    [{ condition: 'c0 and' }, 'invalid-expression'],
    [{ condition: '(c0' }, 'invalid-expression'],
    [{ condition: 'c0 c1' }, 'invalid-expression'],
    [{ condition: `${'('.repeat(9000)}c0` }, 'invalid-expression'],
    [{ conditon: 'c0' }, 'unknown-element'],
    [{ delay: ['1', '2'] }, 'repeated-element'],
    [{ process: `/${'é'.repeat(127)}x` }, 'process-too-long'],
    [{ process: 'a '.repeat(13) }, 'too-many-words'],
    [{ process: 'logger "half' }, 'unclosed-quote'],
    [{ process: 'logger “both”' }, 'typographic-quote'],
  ])('case %#: an invalid value voids only its event', (children, code) => {
    expect(read(event(0, children) + event(1))).toMatchObject({
      findings: [{ code }],
      file: { events: [{ id: 1 }] },
    });
  });

  test.each([
    { process: `/${'é'.repeat(127)}` },
    { process: `${'a '.repeat(11)}"b c"` },
    { process: 'logger "it’s open"' },
    { process: 'logger &#8220;quoted&#8221;' },
    { description: '“text”' },
    { priority: ' 255 ' },
  ])('case %#: is valid', (children) => {
    expect(read(event(0, children)).findings).toEqual([]);
  });

  test('what is optional or empty is absent, and a line break in a process is a space', () => {
    expect(read(event(0, { condition: ' ', scheduleno: '', process: '\n a\r\nb ' })).file?.events).toEqual([
      { id: 0, delay: 10, priority: 0, processes: ['a b'] },
    ]);
  });

  test('quotes group words, and nothing else is special', () => {
    expect(splitCommandLine(`a "b c" 'd "e"' f=@"g h" "" \\ $x`)).toEqual([
      'a',
      'b c',
      'd "e"',
      'f=@g h',
      '',
      '\\',
      '$x',
    ]);
  });
});

test("§10.2 the names of the camera's own files are reserved", () => {
  expect(['event_task.xml', 'dir/User3.xml', 'User4.xml', 'task.xml'].map(isReservedName)).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

describe('XML', () => {
  test.each([
    [taskFile(`<!--${'x'.repeat(262_144)}-->`), 'too-large', '256 KB'],
    [taskFile('<a>'.repeat(32) + '</a>'.repeat(32)), 'too-deep', '32'],
    [`<!DOCTYPE a [<!ENTITY b "c">]>${taskFile('')}`, 'doctype', 'DOCTYPE'],
  ])('case %#: is refused at once, with the limit named', (text, code, limit) => {
    expect(readTaskFile(text)).toMatchObject({
      file: null,
      findings: [{ code, message: expect.stringContaining(limit) }],
    });
  });

  test.each([
    '<event id="0"><delay>-1<delay><process>a</process></event>',
    '<event id="0"><delay>-1<process>a</process></event>',
    '<event id="0"><delay>-1</dealy><process>a</process></event>',
    '<event id="0"><delay>-1</delay><process>a</process>',
    '<event id=0><delay>-1</delay><process>a</process></event>',
    '<event id=”0”><delay>-1</delay><process>a</process></event>',
    '<schedule id="0"><duration><hour>1</hour></duration><schedule>',
    event(0, { process: 'curl http://127.0.0.1/?a=1&b=2' }),
    event(0, { process: 'mail < /dev/null' }),
  ])('one slip gives one finding, and hides no other: %s', (body) => {
    const { file, findings } = read(`${body}\n${event(1, { priority: 999 })}`);
    expect(file).toBeNull();
    expect(findings.map(({ line }) => line)).toEqual([3, 4]);
  });

  test.each(['\n', '\r\n', '\r'])('lines and columns count from 1 with %j', (lineEnd) => {
    const text = taskFile(`\n  ${event(0, { delay: 'x' })}`).replace(/\n/g, lineEnd);
    expect(readTaskFile(text).findings).toMatchObject([{ line: 4, column: 24 }]);
  });
});
