import { describe, expect, test } from 'vitest';
import { condition, event, play, schedule, taskFile } from '../testing/scenes.ts';

const LEVEL = condition('di', 0, { 0: 'trigger' });
const EDGE = condition('di', 0, { 0: 'normal~trigger' });
const blips = (...times: number[]) =>
  times.flatMap((at) => [`${at} di 0 trigger`, `${at + 0.25} di 0 normal`]);
const starts = (body: string, inputs?: string[], changes?: Parameters<typeof play>[2]) =>
  play(taskFile(body), inputs, changes).starts;

describe('§4, §7.3.3 event types', () => {
  test.each(['motion', 'di', 'do', 'pir'])('%s is a level or an edge', (type) => {
    const inputs = [
      `1.5 ${type} 1 trigger`,
      `2.5 ${type} 1 trigger`,
      `3.5 ${type} 1 normal`,
      `3.75 ${type} 0 trigger`,
    ];
    const on = (status: string) =>
      starts(condition(type, 0, { 1: status }) + event(0, { condition: 'c0', delay: 0 }), inputs, {
        seconds: 5,
      });
    expect(on('trigger')).toEqual([1.5, 2, 3]);
    expect(on('normal')).toEqual([0, 1, 3.5, 4]);
    expect(on('normal~trigger')).toEqual([1.5]);
    expect(on('trigger~normal')).toEqual([3.5]);
  });

  test('boot pulses once, and not when only the engine starts', () => {
    const body = condition('boot', 0, { 0: 'trigger' }) + event(0, { condition: 'c0', delay: 0 });
    expect(starts(body)).toEqual([0]);
    expect(starts(body, [], { boot: false })).toEqual([]);
  });

  test('visignal pulses at each loss', () => {
    expect(
      starts(condition('visignal', 0, { 0: 'loss' }) + event(0, { condition: 'c0', delay: 0 }), [
        '2 visignal 0 loss',
        '4.5 visignal 0 loss',
      ]),
    ).toEqual([2, 4.5]);
  });

  test('any status of a condition will do', () => {
    expect(
      starts(
        condition('motion', 0, { 0: 'trigger', 2: 'trigger' }) + event(0, { condition: 'c0', delay: -1 }),
        ['1 motion 1 trigger', '3 motion 2 trigger'],
      ),
    ).toEqual([3]);
  });

  test('an input that starts at a level shows no edge', () => {
    const levels = [{ type: 'di', id: 0, status: 'trigger' }];
    expect(starts(EDGE + event(0, { condition: 'c0' }), ['1 di 0 trigger'], { levels })).toEqual([]);
    expect(starts(LEVEL + event(0, { condition: 'c0', delay: -1 }), [], { levels })).toEqual([0]);
  });
});

test.each([
  ['c0 or c1 and c2', [1, 3, 5, 6, 7]],
  ['(c0 or c1) and c2', [5, 6, 7]],
  ['not c0 and c1', [2, 6]],
  ['not(c0 and c1)', [0, 1, 2, 4, 5, 6]],
])('§7.4 the truth table of %s', (expression, expected) => {
  const conditions = [0, 1, 2].map((id) => condition('di', id, { [id]: 'trigger' })).join('');
  const inputs = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((at) =>
    [0, 1, 2].map((id) => `${at} di ${id} ${(at >> id) & 1 ? 'trigger' : 'normal'}`),
  );
  expect(starts(conditions + event(0, { condition: expression, delay: 0 }), inputs, { seconds: 8 })).toEqual(
    expected,
  );
});

describe('§7.3.1 schedules', () => {
  const DAY = 86_400;
  test.each([
    [[{ date: '3/3,3/5-3/6' }], 6 * DAY, [DAY, 3 * DAY], [0, 2 * DAY, 5 * DAY]],
    [[{ month: 4 }], 70 * DAY, [30 * DAY], [0, 60 * DAY]],
    [[{ monthday: 31 }], 70 * DAY, [29 * DAY], [0, 30 * DAY]],
    [[{ weekday: '0,6' }], 8 * DAY, [5 * DAY], [0, 7 * DAY]],
    [[{ time: '00:00:10-00:00:20' }], 60, [10], [0, 21]],
    [[{ hour: '1-2' }], DAY, [3600], [0, 3 * 3600]],
    [[{ minute: 1 }], 3700, [60, 3660], [0, 120]],
    [[{ second: '0-30' }], 70, [0, 60], [31]],
    [[{ weekday: 2, hour: 1 }], 3 * DAY, [DAY + 3600], [0, DAY + 7200]],
    [[{ second: '5-9' }, { second: '10-12' }, { second: 20 }], 30, [5, 20], [0, 13, 21]],
  ])('%j and its §7.4 inverse', (durations, seconds, entries, exits) => {
    const entering = (scheduleno: string) =>
      starts(schedule(0, ...durations) + event(0, { scheduleno, delay: -2 }), [], {
        start: '2026-03-02',
        seconds,
      });
    expect(entering('0')).toEqual(entries);
    expect(entering('!0')).toEqual(exits);
  });

  test('2/29 comes in a leap year', () => {
    expect(
      starts(schedule(0, { date: '2/29' }) + event(0, { scheduleno: 0, delay: -2 }), [], {
        start: '2026-02-28',
        seconds: 800 * DAY,
      }),
    ).toEqual([731 * DAY]);
  });

  test('a time that the clocks skip never comes, and one that they repeat comes twice', () => {
    const at = (time: string, start: string) =>
      starts(schedule(0, { time }) + event(0, { scheduleno: 0, delay: 0 }), [], {
        start,
        timeZone: 'Europe/Oslo',
        seconds: 6 * 3600,
      });
    expect(at('02:30:00', '2026-03-29')).toEqual([]);
    expect(at('03:00:00', '2026-03-29')).toEqual([7200]);
    expect(at('02:30:00', '2026-10-25')).toEqual([9000, 12_600]);
  });

  test('a schedule follows the clock when it is set, and a delay does not', () => {
    const clock = [
      { at: 3, to: '2000-01-01T00:00:00' },
      { at: 14, to: '2030-01-01T12:00:00' },
    ];
    expect(starts(event(0), [], { clock })).toEqual([0, 10, 20]);
    expect(starts(schedule(0, { hour: 12 }) + event(0, { scheduleno: 0, delay: -2 }), [], { clock })).toEqual(
      [14],
    );
  });
});

describe('§7.4 delay', () => {
  test.each([
    [LEVEL, 10, ['2.5 di 0 trigger'], [2.5, 13, 23]],
    [EDGE, 5, blips(1, 3, 5.5, 6), [1, 6]],
    [EDGE, 0, blips(1, 1.5), [1, 1.5]],
    [LEVEL, -1, blips(1, 5), [1]],
    [LEVEL, -2, ['1 di 0 trigger', '5.25 di 0 normal', '5.5 di 0 trigger'], [1, 5.5]],
    [EDGE, -2, blips(1, 5), [1, 5]],
  ])('case %#', (trigger, delay, inputs, expected) => {
    expect(starts(trigger + event(0, { condition: 'c0', delay }), inputs)).toEqual(expected);
  });

  test('-2 with a schedule fires once in each window, whatever its condition does', () => {
    const body =
      LEVEL + schedule(0, { second: '0-9,20-29' }) + event(0, { condition: 'c0', scheduleno: 0, delay: -2 });
    expect(starts(body, blips(2, 5, 15, 22, 25))).toEqual([2, 22]);
  });

  test('a firing that is skipped starts the delay all the same', () => {
    const { story } = play(taskFile(event(0, { delay: -1, process: 'slow' }) + event(1, { delay: 20 }), 1));
    expect(story).toEqual(['0 start 0', '0 skip 1', '20 start 1']);
  });
});

describe('§7.2, §7.4 admission', () => {
  const holder = (priority: number, id = 0) => event(id, { delay: -1, priority, process: ['slow', 'next'] });
  const caller = (children = {}) => EDGE + event(9, { condition: 'c0', delay: 0, priority: 5, ...children });

  test.each([
    [undefined, ['1 start 9', '2 start 9', '3 start 9']],
    [0, ['1 start 9', '2 skip 9', '3 skip 9']],
    [1, ['1 start 9', '2 wait 9', '6.5 start 9']],
  ])('§7.4 an overlap with trylater %s', (trylater, expected) => {
    expect(play(taskFile(caller({ trylater, process: 'slow' }), 4), blips(1, 2, 3)).story).toEqual(expected);
  });

  test.each([
    [5, undefined, ['1 skip 9', '5.5 start 0']],
    [6, 0, ['1 skip 9', '5.5 start 0']],
    [5, 1, ['1 wait 9', '5.5 start 0', '6 start 9']],
    [4, undefined, ['1 terminate 0', '1 start 9']],
    [4, 1, ['1 terminate 0', '1 start 9']],
  ])('§7.2 no slot, held at priority %i, with trylater %s', (priority, trylater, expected) => {
    expect(play(taskFile(holder(priority) + caller({ trylater }), 1), blips(1)).story).toEqual([
      '0 start 0',
      ...expected,
    ]);
  });

  test('§7.2 the victim is the lowest, then the last listed, then the newest', () => {
    const victim = (body: string) =>
      play(taskFile(body + caller(), 2), blips(2)).trace.find(({ kind }) => kind === 'terminate');
    expect(victim(holder(1, 0) + holder(2, 1))).toMatchObject({ event: 0 });
    expect(victim(holder(1, 7) + holder(1, 3))).toMatchObject({ event: 3 });
    expect(victim(event(0, { delay: 1, process: 'slow' }))).toMatchObject({ event: 0, run: 2 });
  });

  test('§7.4 the highest priority goes first, then the first listed', () => {
    const body = [1, 3, 3]
      .map((priority, index) => event(9 - index, { delay: -1, priority, trylater: 1 }))
      .join('');
    expect(play(taskFile(body, 1)).story).toEqual([
      '0 start 8',
      '0 wait 7',
      '0 wait 9',
      '0.5 start 7',
      '1 start 9',
    ]);
  });

  test('a slot that is freed serves an input of the same instant', () => {
    expect(play(taskFile(holder(9) + caller(), 1), blips(6)).story).toContain('6 start 9');
  });

  test('§7 files are independent: ids and slots are their own', () => {
    const { trace } = play({ 'a.xml': taskFile(holder(0), 1), 'b.xml': taskFile(holder(9), 1) }, [], {
      seconds: 1,
    });
    expect(trace.filter(({ kind }) => kind !== 'fire')).toMatchObject([
      { kind: 'start', file: 'b.xml' },
      { kind: 'start', file: 'a.xml' },
    ]);
  });
});

describe('§8 log levels', () => {
  const two = (first: number, second: number) =>
    play({ 'a.xml': taskFile(event(0, { delay: -1 }), first), 'b.xml': taskFile('', second) });

  test('§7.1 a skipped file is an ALERT, and the others run', () => {
    expect(
      play({ 'a.xml': taskFile(event(0), 12, '0200'), 'b.xml': taskFile(event(1, { delay: -1 })) }),
    ).toMatchObject({
      problems: [{ level: 'alert', file: 'a.xml', message: expect.stringContaining('skipped') }],
      story: ['0 start 1'],
    });
  });

  test('§7.2 a sum over 12 is an ALERT and nothing runs; 11 and 12 are a WARNING', () => {
    expect(two(6, 7)).toMatchObject({ problems: [{ level: 'alert' }], trace: [] });
    expect(two(6, 6)).toMatchObject({ problems: [{ level: 'warning' }], starts: [0] });
    expect(two(6, 5)).toMatchObject({ problems: [{ level: 'warning' }], starts: [0] });
    expect(two(5, 5)).toMatchObject({ problems: [], starts: [0] });
  });

  test('an invalid value and a duplicate are each an ERROR, and the rest runs', () => {
    expect(
      play(taskFile(`${event(0, { priority: 300 })}\n${event(1, { delay: -1 })}\n${event(1)}`)),
    ).toMatchObject({
      problems: [3, 5].map((line) => ({
        level: 'error',
        message: expect.stringContaining(`a.xml, line ${line}`),
      })),
      story: ['0 start 1'],
    });
  });
});
