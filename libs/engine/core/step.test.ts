import { describe, expect, test } from 'vitest';
import { initialState, step, type EngineInput } from '../index.ts';
import { condition, event, filesOf, schedule, taskFile } from '../testing/scenes.ts';

const MONDAY_8 = Date.UTC(2026, 2, 2, 8);
const UPTIME = 123_456.789;
const load = (files: Parameters<typeof filesOf>[0]): EngineInput => ({ type: 'load', files: filesOf(files) });
const signal = (status: string, id = 0): EngineInput => ({
  type: 'signal',
  signal: { type: 'di', id, status },
});
const exit = (run: number, exitCode = 0): EngineInput => ({ type: 'exit', run, exitCode });

/** A host whose time is milliseconds from 08:00:00. */
function host() {
  const self = {
    state: initialState(),
    wakeMs: null as number | null,
    wallShift: 0,
    at(ms: number, ...inputs: EngineInput[]) {
      const result = step(
        self.state,
        { monoMs: UPTIME + ms, wallMs: MONDAY_8 + ms + self.wallShift },
        inputs,
      );
      self.state = result.state;
      self.wakeMs = result.wakeAtMs === null ? null : Math.round(result.wakeAtMs - UPTIME);
      return result.commands
        .filter(({ type }) => type !== 'fire')
        .map((command) =>
          command.type === 'problem' ? command.level : `${command.type} ${command.file} ${command.event}`,
        );
    },
  };
  return self;
}

test('a step changes nothing that it is given', () => {
  const now = { monoMs: 0, wallMs: MONDAY_8 };
  const { state } = step(initialState(), now, [load(taskFile(event(0, { delay: 1, process: ['a', 'b'] })))]);
  const snapshot = () => JSON.stringify([state, [...state.levels]]);
  const before = snapshot();
  const again = () =>
    step(state, { monoMs: 1000, wallMs: MONDAY_8 + 1000 }, [exit(1), signal('trigger')]).commands;
  expect(again()).toEqual(again());
  expect(snapshot()).toBe(before);
});

describe('waking', () => {
  test.each([
    [condition('di', 0, { 0: 'trigger' }) + event(0, { condition: 'c0' }), null],
    [event(0, { delay: -1 }), null],
    [event(0, { delay: 0 }), 1000],
    [event(0, { delay: 600 }), 600_000],
    [schedule(0, { weekday: 3, time: '08:00:05' }) + event(0, { scheduleno: 0 }), 2 * 86_400_000 + 5000],
  ])('case %#: an idle device sleeps', (body, wakeMs) => {
    const device = host();
    device.at(0, load(taskFile(body)));
    expect(device.wakeMs).toBe(wakeMs);
  });

  test.each([1, 10])('a host that is late, with clocks read apart, keeps a period of %i s', (delay) => {
    const device = host();
    device.at(0, load(taskFile(event(0, { delay }))));
    for (let count = 1; count <= 300; count++) {
      device.wallShift = (count % 3) - 1;
      expect(device.at(count * delay * 1000 + 1 + ((count * 37) % 90), exit(count))).toEqual([
        'start a.xml 0',
      ]);
      expect(Math.abs(device.wakeMs! - (count + 1) * delay * 1000)).toBeLessThanOrEqual(1);
    }
  });

  test('a host that is early is asked again, and a second is detected once', () => {
    const device = host();
    device.at(0, load(taskFile(event(0, { delay: 0 }), 5)));
    expect([device.at(999), device.wakeMs]).toEqual([[], 1000]);
    expect([device.at(1002), device.at(1003), device.at(1500, signal('trigger'))]).toEqual([
      ['start a.xml 0'],
      [],
      [],
    ]);
  });

  test('a short stall loses no detection, and a long one brings no stale run', () => {
    const device = host();
    device.at(0, load(taskFile(schedule(0, { second: 5 }) + event(0, { scheduleno: 0, delay: 0 }))));
    expect(device.at(7300)).toEqual(['start a.xml 0']);
    expect(device.at(100_000)).toEqual([]);
  });

  test('delay -2 is released by a window that ended during a stall', () => {
    const device = host();
    device.at(0, load(taskFile(schedule(0, { second: '0-19' }) + event(0, { scheduleno: 0, delay: -2 }))));
    expect(device.at(70_000)).toEqual(['start a.xml 0']);
  });
});

test('a level that is only found is no edge', () => {
  const device = host();
  const body =
    condition('di', 0, { 0: 'trigger' }) +
    condition('di', 1, { 0: 'normal~trigger' }) +
    event(0, { condition: 'c0' }) +
    event(1, { condition: 'c1' });
  device.at(0, load(taskFile(body)));
  expect(device.at(10, { type: 'level', signal: { type: 'di', id: 0, status: 'trigger' } })).toEqual([
    'start a.xml 0',
  ]);
});

test('§7.4 a failing process does not stop its sequence', () => {
  const device = host();
  device.at(0, load(taskFile(event(0, { delay: -1, process: ['a', 'b "c d"'] }))));
  expect(
    step(device.state, { monoMs: UPTIME + 5, wallMs: MONDAY_8 + 5 }, [exit(1, 2)]).commands,
  ).toMatchObject([{ type: 'start', run: 1, argv: ['b', 'c d'] }]);
});

describe('§1, §3 reload', () => {
  const once = (description: string, slots = 1) =>
    taskFile(event(0, { description, delay: -1, process: ['a', 'b'] }), slots);

  test('an unchanged file keeps its delays, waits and runs, and boot does not pulse again', () => {
    const file = taskFile(
      condition('boot', 0, { 0: 'trigger' }) +
        event(0, { condition: 'c0', delay: 0 }) +
        event(1, { delay: 60, trylater: 1 }),
      1,
    );
    const device = host();
    expect(device.at(0, load(file), { type: 'boot' })).toEqual(['start a.xml 0', 'wait a.xml 1']);
    expect(device.at(1500, load({ 'a.xml': file, 'b.xml': once('new') }))).toEqual(['start b.xml 0']);
    expect([device.at(2500, exit(1)), device.wakeMs]).toEqual([['start a.xml 1'], 60_000]);
  });

  test('a changed file starts afresh, and a removed one stops', () => {
    const device = host();
    device.at(0, load(once('first')));
    expect(device.at(100, load(once('second')))).toEqual(['terminate a.xml 0', 'start a.xml 0']);
    expect(device.at(200, exit(1))).toEqual([]);
    expect(device.at(300, load({}))).toEqual(['terminate a.xml 0']);
  });

  test('§7.2 nothing starts while the sum is too high, and all is detected once it is mended', () => {
    const device = host();
    device.at(0, load(once('a')));
    expect(
      device.at(100, load({ 'a.xml': once('a'), 'b.xml': once('b', 2), 'c.xml': once('c', 10) })),
    ).toEqual(['alert']);
    expect([device.at(200, exit(1)), device.wakeMs]).toEqual([['skip a.xml 0'], null]);
    expect(device.at(300, load({ 'a.xml': once('a'), 'b.xml': once('b', 2) }))).toEqual(['start b.xml 0']);
  });

  test('§8 a file that cannot be read is an ERROR, and problems are logged at every reload', () => {
    const device = host();
    const input: EngineInput = {
      type: 'load',
      files: [{ name: 'locked.xml', unreadable: 'EACCES' }, ...filesOf('junk')],
    };
    expect([device.at(0, input), device.at(1, input)]).toEqual([
      ['error', 'alert'],
      ['error', 'alert'],
    ]);
  });
});
