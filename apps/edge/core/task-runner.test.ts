import { expect, test } from 'vitest';
import { readReloadLog } from '#camera-client';
import { SyslogRing, TaskRunner, type LogEntry } from './index.ts';
import { event, memoryHost, taskFile } from './testing/memory-host.ts';

const HOUR = 3_600_000;

function running(files: Record<string, string>, device = memoryHost()) {
  for (const [name, text] of Object.entries(files)) device.tasks.set(name, text);
  const log: LogEntry[] = [];
  const syslog = new SyslogRing(device.host.clock);
  const runner = new TaskRunner(device.host, { log: (entry) => (log.push(entry), syslog.add(entry)) });
  runner.start({ boot: false });
  const press = (id = 0) => {
    for (const status of ['trigger', 'normal']) runner.signal({ type: 'di', id, status });
  };
  const verdict = () => readReloadLog(syslog.text().split('\n'), [...device.tasks.keys()]);
  return { ...device, log, syslog, runner, press, verdict };
}

const at = (time: string) =>
  taskFile(
    `<schedule id="0"><duration><time>${time}</time></duration></schedule>` +
      event(0, '/bin/chime', '<scheduleno>0</scheduleno><delay>-2</delay>'),
  );

test('a run is logged from input to exit, under one run id', () => {
  const sequence = '/bin/first -x</process><process>/bin/second';
  const { log, press, spawned, pass } = running({ 'door.xml': taskFile(event(3, sequence)) });
  press();
  pass(250);
  spawned[0]!.output(Buffer.from('\x1b[31mno route\x1b[0m\n'));
  spawned[0]!.exit({ exitCode: 2 });
  expect(log.map(({ message }) => message)).toEqual([
    'Read 1 task file: door.xml',
    'Input di 0: trigger',
    'door.xml event 3 fired',
    'door.xml event 3: started /bin/first -x',
    'Input di 0: normal',
    'door.xml event 3: /bin/first -x exited with code 2 after 250 ms: no route',
    'door.xml event 3: started /bin/second',
  ]);
  expect(log[5]).toMatchObject({ kind: 'exit', level: 'error', file: 'door.xml', event: 3, exitCode: 2 });
  expect(log[5]).toMatchObject({ durationMs: 250, output: 'no route', run: log[3]!.run });
  expect(log[6]!.run).toBe(log[3]!.run);
});

test('skips, waits and terminations are logged, and none reads as a rejection', () => {
  const on = (condition: number, more: string) =>
    `<condition>c${condition}</condition><delay>0</delay>${more}`;
  const { log, press, spawned, runner, verdict } = running({
    'a.xml': taskFile(
      '<di condition="1"><status id="1">normal~trigger</status></di>' +
        event(0, '/bin/echo "[EVENT MGR]: a.xml is invalid"') +
        event(1, '/bin/patient', on(0, '<trylater>1</trylater>')) +
        event(2, '/bin/urgent', on(1, '<priority>9</priority>')),
    ),
  });
  runner.reload();
  press();
  press();
  press(1);
  expect(log.map(({ kind }) => kind)).toEqual(expect.arrayContaining(['skip', 'wait', 'terminate']));
  expect(spawned.map(({ argv, terminated }) => [argv[0], terminated])).toEqual([
    ['/bin/echo', true],
    ['/bin/urgent', false],
  ]);
  expect(verdict()).toEqual({ reloaded: true, rejections: [] });
});

test.each([
  ['malformed', { 'a.xml': '<eventmgr' }, 1],
  ['too new', { 'a.xml': taskFile('').replace('0102', '0103') }, 1],
  ['a bad event', { 'a.xml': taskFile(event(0, '/bin/a', '<delay>soon</delay>')) }, 1],
  ['13 slots', { 'a.xml': taskFile(event(0, '/bin/a'), 7), 'b.xml': taskFile(event(0, '/bin/a'), 6) }, 1],
  ['12 slots', { 'a.xml': taskFile(event(0, '/bin/a'), 6), 'b.xml': taskFile(event(0, '/bin/a'), 6) }, 0],
])('a deployment counts the rejections of: %s', (_name, files, rejections) => {
  const { runner, tasks, verdict } = running({});
  for (const [name, text] of Object.entries(files)) tasks.set(name, text);
  runner.reload();
  expect(verdict().rejections).toHaveLength(rejections);
});

test('the tasks stay when the folder cannot be read', () => {
  const { host, runner, press, spawned, verdict } = running({ 'a.xml': taskFile(event(0, '/bin/a')) });
  host.readTasks = () => {
    throw new Error('gone');
  };
  expect(runner.reload()).toBe(false);
  press();
  expect([spawned.length, verdict().reloaded]).toEqual([1, false]);
});

test('a repeated level is no change, and a repeated pulse is', () => {
  const { runner, log } = running({});
  for (const [type, status] of [
    'di normal',
    'di trigger',
    'di trigger',
    'visignal loss',
    'visignal loss',
  ].map((words) => words.split(' '))) {
    runner.signal({ type: type!, id: 0, status: status! });
  }
  expect(log.flatMap(({ input }) => input?.status ?? [])).toEqual(['trigger', 'loss', 'loss']);
});

test('a schedule is met to the millisecond', () => {
  const { pass, spawned } = running(
    { 'a.xml': at('08:10:00-08:20:00') },
    memoryHost('2026-03-02T08:00:00.3Z'),
  );
  pass(HOUR);
  expect(spawned.map(({ atMs }) => atMs)).toEqual([599_700]);
});

test('a clock that is set is noticed within a second', () => {
  const { pass, spawned, time, log } = running({ 'a.xml': at('20:00:00-20:30:00') });
  pass(5000);
  time.epochAtZero += 12 * HOUR;
  pass(1000);
  expect(spawned).toHaveLength(1);
  expect(log.map(({ message }) => message)).toContain('Local time jumped ahead by 43200 s');
});

test('the start of daylight saving is noticed at once', () => {
  const device = memoryHost('2026-03-29T00:59:00Z');
  device.time.utcOffset = (epochMs) => (epochMs < Date.parse('2026-03-29T01:00:00Z') ? HOUR : 2 * HOUR);
  const { pass, spawned, syslog } = running({ 'a.xml': at('03:00:00-03:00:00') }, device);
  pass(120_000);
  expect(spawned.map(({ atMs }) => atMs)).toEqual([60_000]);
  expect(syslog.text()).toContain('Mar 29 03:00:00 task: a.xml event 0 fired\n');
});

test('a host may report an exit before spawn returns', () => {
  const device = memoryHost();
  device.host.spawn = (_argv, events) => (events.exit({ exitCode: 0 }), { terminate: () => undefined });
  const { press, log } = running({ 'a.xml': taskFile(event(0, '/bin/a</process><process>/bin/b')) }, device);
  press();
  press();
  expect(log.filter(({ kind }) => kind === 'exit')).toHaveLength(4);
});

test('stopping ends the sequence and leaves no timer', async () => {
  const { runner, press, spawned, timers } = running({
    'a.xml': taskFile(event(0, '/bin/a</process><process>/bin/b')),
  });
  press();
  await runner.stop();
  expect(spawned).toMatchObject([{ terminated: true }]);
  expect(timers.size).toBe(0);
});

test('the syslog keeps its newest whole lines', () => {
  const syslog = new SyslogRing(memoryHost().host.clock, 60);
  for (const message of ['one', 'two', 'three']) syslog.add({ time: 0, tag: 'task', message });
  expect(syslog.text()).toBe('Jan  1 00:00:00 task: two\nJan  1 00:00:00 task: three\n');
});
