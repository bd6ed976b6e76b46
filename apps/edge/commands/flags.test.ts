import { expect, test } from 'vitest';
import { PROGRAMS, type Program, type ProgramValue } from '#task-file';
import { mediaOrder } from '../media/media-service.ts';
import { holdOrder, loggerReport } from '../supplement/desk.ts';
import { ftpOrder } from './ftpmput.ts';
import { httpOrder } from './httpclient.ts';
import { Invocation } from './invocation.ts';
import { mailOrder } from './smtpclient.ts';

const READERS: Record<string, (call: Invocation) => unknown> = {
  ftpmput: ftpOrder,
  smtpclient: mailOrder,
  httpclient: httpOrder,
  logger: loggerReport,
  event_do: holdOrder,
  setup_audio: mediaOrder,
  setup_video: mediaOrder,
  event_media_snapshot: mediaOrder,
  event_media_clip: mediaOrder,
};

const samples = ({ choices, kind }: ProgramValue) =>
  choices ?? (kind === 'integer' ? ['7', '8'] : ['/a', '/b']);
const firstSample = (value: ProgramValue) => samples(value)[0]!;

function orderOf(program: Program, flags: string[], operands = program.operands.map(firstSample)) {
  // What the other flags of httpclient depend on.
  const needed = flags[0] === '-M' ? '-m x -file x -S h 1 u p -U x' : '-M POST -m x -S h 1 u p -U x';
  const args = [...(program.name === 'httpclient' ? needed.split(' ') : []), ...flags, ...operands];
  return JSON.stringify(READERS[program.name]!(new Invocation(program.name, args)));
}

/** The words for these values, with each sample of one of them in turn. */
const variations = (values: readonly ProgramValue[], place: number) =>
  samples(values[place]!).map((sample) => values.map(firstSample).with(place, sample));

test.each(PROGRAMS)('$name heeds every flag and value that the checker knows', (program) => {
  for (const { flag, values } of program.options) {
    if (values.length === 0) expect(orderOf(program, [flag]), flag).not.toBe(orderOf(program, []));
    values.forEach((value, place) => {
      const orders = variations(values, place).map((words) => orderOf(program, [flag, ...words]));
      expect(new Set(orders).size, `${flag} ${value.name}`).toBe(orders.length);
    });
  }
  program.operands.forEach(({ name, choices }, place) => {
    const orders = variations(program.operands, place).map((words) => orderOf(program, [], words));
    expect(new Set(orders).size, name).toBe(orders.length - (choices?.includes('pre') ? 1 : 0));
  });
});

test('logger takes the levels of every logger, and cannot pass for the event manager', () => {
  const report = (...args: string[]) => loggerReport(new Invocation('logger', args), ['broker-secret']);
  expect(report('two', 'words')).toEqual({ level: 'notice', tag: 'root', message: 'two words' });
  expect(report('-p', 'user.err', 'x').level).toBe('error');
  expect(report('-pwarn', 'x').level).toBe('warning');
  expect(report('-t', '[EVENT  MGR]', 'x').tag).toBe('[EVENT_MGR]');
  expect(report('sent broker-secret to ftp://a:hidden@127.0.0.1').message).toBe(
    'sent *** to ftp://a:***@127.0.0.1',
  );
});
