import { describe, expect, test } from 'vitest';
import {
  activeWindows,
  compareVersions,
  explain,
  parseScenario,
  scenarioClock,
  simulate,
  UTC,
  WEEK_SECONDS,
  type Expectation,
} from '../index.ts';
import {
  condition,
  event,
  filesOf,
  play,
  scenarioOf,
  schedule,
  taskFile,
  zoneNamed,
} from '../testing/scenes.ts';

const EDGE = condition('di', 0, { 0: 'normal~trigger' });

describe('explain', () => {
  const file = taskFile(
    EDGE +
      condition('motion', 1, { 0: 'trigger' }) +
      schedule(0, { second: '10-59' }) +
      event(0, { condition: 'c0 and c1', scheduleno: 0, delay: 5, priority: 5, process: 'slow' }) +
      event(1, { condition: 'c0', delay: 0 }) +
      event(2, { condition: 'c1', delay: -1, trylater: 1, process: 'slow' }) +
      event(3, { delay: 'x' }),
    1,
  );
  const blips = [2.25, 11, 12.5, 14.5].flatMap((at) => [`${at} di 0 trigger`, `${at + 0.25} di 0 normal`]);
  const scenario = scenarioOf([...blips, '11.25 motion 0 trigger']);
  const ask = (id: number, at: number | string) => explain(filesOf(file), scenario, UTC, { event: id, at });

  test('out of schedule, and which condition was false', () => {
    expect(ask(0, '08:00:02')).toMatchObject({
      at: 2.25,
      outcome: 'not-fired',
      reasons: [
        { code: 'out-of-schedule', until: '2026-03-02T08:00:10' },
        {
          code: 'condition-false',
          conditions: [
            { id: 0, holds: true },
            { id: 1, holds: false, inputs: 'motion 0 is normal' },
          ],
        },
      ],
    });
  });

  test('in its delay until when', () => {
    expect(ask(0, 14).reasons[0]).toMatchObject({
      code: 'in-delay',
      until: '2026-03-02T08:00:17.500',
      message: expect.stringContaining('lost'),
    });
  });

  test('no slot, and who held it', () => {
    expect(ask(1, '2026-03-02 08:00:14')).toMatchObject({
      outcome: 'skipped',
      reasons: [{ code: 'fired' }, { code: 'no-slot', holders: [0] }],
    });
  });

  test('a wait, and what became of it', () => {
    expect(ask(2, 11)).toMatchObject({
      outcome: 'waiting',
      reasons: [
        { code: 'fired' },
        { code: 'waiting', holders: [1] },
        { code: 'started' },
        { code: 'terminated', message: expect.stringContaining('event 0') },
      ],
    });
    expect(ask(2, 20).reasons).toMatchObject([{ code: 'once-only' }]);
  });

  test('what the engine throws out', () => {
    const codes = (files: Parameters<typeof filesOf>[0], id: number) =>
      explain(filesOf(files), scenario, UTC, { event: id, at: 0 }).reasons.map(({ code }) => code);
    expect(codes(file, 3)).toEqual(['event-ignored']);
    expect(codes(taskFile(event(0), 1, '0900'), 0)).toEqual(['file-skipped']);
    expect(codes({ 'a.xml': file, 'b.xml': taskFile('', 12) }, 0)).toEqual(['maxprocess-sum']);
  });

  test('a question that cannot be answered says why', () => {
    expect(() => ask(8, 0)).toThrow('There is no event 8: a.xml has 0, 1, 2.');
    expect(() => ask(0, 30)).toThrow('outside the scenario');
    expect(() => ask(0, '09:00')).toThrow('never shows 09:00');
    expect(() => ask(0, 'noon')).toThrow('not a time');
    expect(() =>
      explain(filesOf({ 'a.xml': file, 'b.xml': file }), scenario, UTC, { event: 0, at: 0 }),
    ).toThrow('a.xml:0, b.xml:0');
  });
});

describe('comparing versions', () => {
  const compare = (before: string, after: string, seconds = 30) =>
    compareVersions(
      filesOf({ 'old.xml': taskFile(before) }),
      filesOf({ 'new.xml': taskFile(after) }),
      scenarioOf([], { seconds }),
      UTC,
    );

  test('a new name, description or priority that changes nothing is the same', () => {
    expect(compare(event(0), event(0, { description: 'new', priority: 3 }))).toMatchObject({
      same: true,
      differences: [],
    });
  });

  test('runs that only one version has are listed in order', () => {
    const { differences, events } = compare(event(0), event(0, { delay: 15 }));
    expect(differences.map(({ at, only }) => [at, only])).toEqual([
      [10, 'old'],
      [15, 'new'],
      [20, 'old'],
    ]);
    expect(events).toMatchObject([{ file: 'new.xml', event: 0, old: { runs: 3 }, new: { runs: 2 } }]);
  });

  test('another command is a difference, and all are counted though not all are listed', () => {
    const { differences, differenceCount } = compare(event(0), event(0, { process: 'other' }), 10_000);
    expect([differences.length, differenceCount]).toEqual([1000, 2000]);
  });
});

test.each<[Expectation, boolean]>([
  [{ event: 0 }, true],
  [{ event: 0, count: 3 }, true],
  [{ event: 0, kind: 'start', count: 6 }, true],
  [{ event: 0, at: '08:00:10' }, true],
  [{ event: 0, at: 10.5 }, false],
  [{ event: 0, at: 10.5, process: 'second' }, true],
  [{ event: 0, from: 1, to: 10, count: 0 }, true],
  [{ event: 0, max: 2 }, false],
  [{ event: 0, kind: 'skip' }, false],
  [{ event: 1, count: 0 }, false],
  [{ event: 0, file: 'b.xml' }, false],
])('the expectation %j is met: %s', (expectation, met) => {
  expect(
    play(taskFile(event(0, { process: ['first', 'second'] })), [], { expect: [expectation] }).expectations,
  ).toMatchObject([{ met }]);
});

test('windows join across midnight, and follow a change of the clocks', () => {
  const body =
    schedule(0, { weekday: 6, hour: '22-23' }, { weekday: 0, hour: '0-5' }) +
    schedule(1, { date: '2/29' }) +
    event(0, { scheduleno: 0 }) +
    event(1, { scheduleno: 1 }) +
    event(2);
  expect(
    activeWindows(
      filesOf(taskFile(body)),
      { start: '2026-03-23', seconds: WEEK_SECONDS },
      zoneNamed('Europe/Oslo'),
    ).events,
  ).toMatchObject([
    {
      windows: [{ fromTime: '2026-03-28T22:00:00', toTime: '2026-03-29T06:00:00' }],
      activeSeconds: 7 * 3600,
    },
    { windows: [], nextTime: '2028-02-29T00:00:00' },
    { windowCount: 1, activeSeconds: WEEK_SECONDS },
  ]);
});

describe('scenarios', () => {
  const valid = { start: '2026-03-02T08:00:00', seconds: 5 };

  test('only start and seconds are needed', () => {
    expect(parseScenario(valid)).toEqual({ ...valid, timeZone: 'UTC', inputs: [] });
  });

  test.each([
    [[], 'must be an object'],
    [{}, /start is missing.*\nseconds is missing/],
    [{ ...valid, start: '2026-02-30T00:00:00' }, 'start is "2026-02-30T00:00:00"'],
    [{ ...valid, start: '2026-03-02T08:00:00Z' }, 'with no zone'],
    [{ ...valid, timezone: 'UTC' }, 'Did you mean timeZone?'],
    [{ ...valid, runSeconds: { a: -1 } }, 'runSeconds["a"] is -1'],
    [{ ...valid, inputs: [{ at: 1, type: 'di', id: 0, status: 'on' }] }, 'inputs[0].status is "on"'],
    [{ ...valid, inputs: [{ at: 1, type: 'motoin', id: 0, status: 'trigger' }] }, 'Did you mean motion?'],
    [{ ...valid, levels: [{ type: 'di ', id: 0, status: 'trigger' }] }, 'one plain word'],
    [{ ...valid, expect: [{ event: 0, at: 1, to: 2 }] }, 'not both'],
  ])('%j is refused', (json, message) => {
    expect(() => parseScenario(json)).toThrow(message);
  });

  test('inputs need not be in order, and the end is exclusive', () => {
    const inputs = ['30 di 0 trigger', '3 di 0 normal', '2 di 0 trigger'];
    expect(play(taskFile(EDGE + event(0, { condition: 'c0', delay: 0 })), inputs).starts).toEqual([2]);
  });

  test('a process may take no time', () => {
    expect(
      play(taskFile(event(0, { delay: 0, process: ['a', 'a'] })), [], { seconds: 2, runSeconds: { a: 0 } })
        .starts,
    ).toEqual([0, 0, 1, 1]);
  });

  test('a start that the clocks skip is refused, and one that they repeat is the first', () => {
    const oslo = zoneNamed('Europe/Oslo');
    expect(() => scenarioClock({ start: '2026-03-29T02:30', seconds: 1 }, oslo)).toThrow('does not exist');
    expect(scenarioClock({ start: '2026-10-25T02:30', seconds: 4000 }, oslo).time(3600)).toBe(
      '2026-10-25T02:30:00',
    );
  });

  test.each([{ maxEntries: 10 }, { maxSteps: 10 }])('%j bounds the work', (options) => {
    expect(() => simulate(filesOf(taskFile(event(0, { delay: 0 }))), scenarioOf(), UTC, options)).toThrow(
      'limit of 10',
    );
  });
});
