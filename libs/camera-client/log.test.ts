import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { newLogLines, parseLogLine, readReloadLog } from './index.ts';

describe('parseLogLine', () => {
  const clock = { month: 12, day: 3, hour: 16, minute: 57, second: 34 };

  test.each([
    ['Dec  3 16:57:34 root: door: open', null, 'root', 'door: open'],
    ['Dec 03 16:57:34 [EVENT MGR]: reload config file', null, 'EVENT MGR', 'reload config file'],
    ['Dec  3 16:57:34 (none) daemon.err crond[12]: late', 'error', 'crond', 'late'],
    ['Dec  3 16:57:34 user.warn [EVENT MGR]: skipped', 'warning', 'EVENT MGR', 'skipped'],
    ['<9>Dec  3 16:57:34 kernel: oops', 'alert', 'kernel', 'oops'],
    ['2021-12-03T16:57:34+08:00 [swatchdog][88]: ready', null, 'swatchdog', 'ready'],
    ['Dec  3 16:57:34 syslogd 1.5.0: restart.', null, null, 'syslogd 1.5.0: restart.'],
    ['Dec  3 16:57:34 root: a\0b\x1b[2J\rø', null, 'root', 'a\0b\x1b[2J\rø'],
    ['Dec  3 16:57:34 loaded a.xml twice', null, null, 'loaded a.xml twice'],
  ])('%j', (line, level, tag, message) => {
    expect(parseLogLine(line)).toEqual({ clock, level, tag, message });
  });

  test.each(['', 'no time: here', 'Foo  3 16:57:34 a: b', 'Dec 32 16:57:34 a: b', '\0\0\0'])(
    'keeps %j whole',
    (line) => expect(parseLogLine(line)).toEqual({ clock: null, level: null, tag: null, message: line }),
  );
});

describe('newLogLines', () => {
  const words = (text: string) => text.split(' ').filter(Boolean);

  test.each([
    ['a first reading', '', 'a b', 'a b', false],
    ['nothing new', 'a b', 'a b', '', false],
    ['appended lines', 'a b', 'a b c d', 'c d', false],
    ['an identical line', 'a r', 'a r r', 'r', false],
    ['only identical lines', 'r r', 'r r r', 'r', false],
    ['a tail', 'c d', 'a b c d e d', 'e d', false],
    ['a sliding window', 'a b c', 'b c d', 'd', false],
    ['a window that cuts a line', 'one two three', 'wo three four', 'four', false],
    ['a line caught half written', 'one two thr', 'one two three four', 'three four', false],
    ['a rotation', 'a b', 'c d', 'c d', true],
    ['a reboot that repeats its first lines', 'boot up x', 'boot up y', 'boot up y', true],
    ['an emptied log', 'a', '', '', true],
  ])('%s', (_name, before, after, lines, gap) => {
    expect(newLogLines(words(before), words(after))).toEqual({ lines: words(lines), gap });
  });

  test('finds exactly what was appended, however often lines repeat', () => {
    const lines = fc.array(fc.constantFrom('a', 'b'), { maxLength: 30 });
    fc.assert(
      fc.property(lines, lines, (before, added) => {
        expect(newLogLines(before, [...before, ...added])).toEqual({ lines: added, gap: false });
      }),
      { seed: 1 },
    );
  });

  test('joins any tail to any window that overlaps it', () => {
    const size = fc.integer({ min: 1, max: 20 });
    fc.assert(
      fc.property(size, size, fc.nat(20), (tail, kept, added) => {
        const log = Array.from({ length: 20 + added }, (_, index) => `<${index}>`);
        expect(newLogLines(log.slice(20 - tail, 20), log.slice(20 - kept))).toEqual({
          lines: log.slice(20),
          gap: false,
        });
      }),
      { seed: 2 },
    );
  });
});

describe('readReloadLog', () => {
  const line = (text: string) => `Dec  3 16:57:34 [EVENT MGR]: ${text}`;
  const ours = ['door.xml', 'skip(1).xml'];

  test('needs the reload line of the event manager', () => {
    expect(readReloadLog([line('reload config file')], ours)).toEqual({ reloaded: true, rejections: [] });
    expect(readReloadLog(['Dec  3 16:57:34 root: reload config file'], ours).reloaded).toBe(false);
  });

  test.each([
    'skip task file /mnt/flash/etc/conf.d/event/task/door.xml',
    'Task file door.xml is ignored.',
    'Invalid element in "door.xml"',
    'door.xml: invalid process, event 1 is skipped',
    'skip(1).xml is skipped',
    'task file door.xml is skipped: its process could never be terminated',
    'the summation of maxprocess is larger than 12',
  ])('%j is a rejection', (text) => {
    expect(readReloadLog([line(text)], ours).rejections).toEqual([line(text)]);
  });

  test.each([
    'skip task file backdoor.xml',
    'skip task file back-door.xml',
    'skip task file door.xml.bak',
    'loaded skip(1).xml',
    'the sum of maxprocess is 11, close to the limit of 12',
    'door.xml: the process of event 1 is skipped',
    'door.xml: skip process, maxprocess reached',
    'terminate the running process of door.xml',
  ])('%j is none', (text) => expect(readReloadLog([line(text)], ours).rejections).toEqual([]));
});
