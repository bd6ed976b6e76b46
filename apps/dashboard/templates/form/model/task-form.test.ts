import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  checkFiles,
  encodeUtf8,
  parseProgramArguments,
  PROGRAMS,
  readTaskFile,
  scheduleHolds,
  splitCommandLine,
} from '#task-file';
import { newCommandLine, readCommand, writeCommand } from './command.ts';
import { addCondition } from './conditions.ts';
import { setField } from './fields.ts';
import { setMode, setWeek } from './schedule.ts';
import { openSource } from './source.ts';
import { addAction, BLANK_TASK, removeRule } from './task-form.ts';
import {
  awkwardText,
  expectFaithfulSteps,
  expectUnchangedByItsOwnValues,
  formStep,
  open,
} from './testing/form-laws.ts';
import { coverage, DAY, EMPTY_WEEK, painted, withPeriod } from './week.ts';

const SEEDED = { seed: 20_261_220, numRuns: 100 };

/** Each `KEEP` gets a number of its own. */
const stranger = fc.constantFrom(
  '',
  '',
  '',
  '\n  ',
  '\r\n',
  '<!-- KEEP -->',
  '<extra KEEP="1"><a/></extra>',
  '<?pi KEEP?>',
  '{% assign KEEP = 1 %}',
  '{% comment %}<event id="1"> KEEP{% endcomment %}',
  '{{ KEEP }}',
  'KEEP',
);
const attribute = fc.constantFrom('', '', '', ' KEEP="1"', " KEEP='{{ vars.a }}'");
const element = (name: string, own: string, ...parts: fc.Arbitrary<string>[]) =>
  fc
    .tuple(attribute, stranger, ...parts.flatMap((part) => [part, stranger]))
    .map(([extra, ...inner]) => `<${name}${own}${extra}>${inner.join('')}</${name}>`);
const leaf = (name: string, ...values: string[]) =>
  fc
    .tuple(attribute, fc.constantFrom(...values))
    .map(([extra, value]) => `<${name}${extra}>${value}</${name}>`);
const maybe = (part: fc.Arbitrary<string>) =>
  fc.oneof(
    { arbitrary: part, weight: 6 },
    fc.constant(''),
    part.map((xml) => `{% if vars.KEEP %}${xml}{% endif %}`),
  );

const duration = fc.oneof(
  fc.constantFrom(
    '<duration><weekday>1-5</weekday><time>08:30:00-17:30:00</time></duration>',
    '<duration/>',
    '<duration><date>12/25</date><!-- KEEP --></duration>',
    '<duration><time>{{ vars.KEEP }}</time></duration>',
  ),
  element('duration', '', leaf('hour', '4-12', '1, 3')),
);
const status = fc.constantFrom(
  '<status id="0">trigger</status>',
  '<status id=\'{{ vars.a }}\' KEEP="1">normal~trigger</status>',
  '<status id="0">trigger</status><status id="1">trigger</status><!-- KEEP -->',
);
const process = leaf(
  'process',
  'logger -t a b c',
  '/mnt/flash/x "a &amp; b"',
  '<![CDATA[logger a<b]]>',
  'logger {{ KEEP }}',
  'logger a<!-- KEEP -->',
  'logger &#123;{ vars.KEEP }}',
);
const event = (id: number) =>
  element(
    'event',
    ` id="${id}"`,
    maybe(leaf('description', 'Door', '', '{{ camera.name }} &lt;', '{% raw %}{{KEEP{% endraw %}')),
    maybe(leaf('scheduleno', '0', '!0', '1', '7', '{{ vars.KEEP }}')),
    maybe(leaf('condition', 'c0', 'c0 and not c1', 'c1 or c2', '(c0 or c1) and c2', 'c3', '')),
    maybe(leaf('delay', '10', '-2', '{{ vars.a | plus: 5 }}')),
    maybe(process),
    maybe(process),
    maybe(fc.constant('<priority/>')),
  );
const taskFile = element(
  'eventmgr',
  ' version="0100"',
  maybe(leaf('maxprocess', '2')),
  ...[0, 1].map((id) => maybe(element('schedule', ` id="${id}"`, maybe(duration), maybe(duration)))),
  ...['di', 'motion', 'pir'].map((type, id) => maybe(element(type, ` condition="${id}"`, status))),
  event(0),
  maybe(event(1)),
  maybe(fc.constant('<event id="2"/>')),
).map((text) => {
  let count = 0;
  return `<!-- KEEP -->\n${text}`.replaceAll('KEEP', () => `KEEP${count++}_`);
});
const marksIn = (text: string) => new Set(text.match(/KEEP\d+_/g));

test('opening the form and changing nothing changes no byte', () => {
  fc.assert(fc.property(taskFile, expectUnchangedByItsOwnValues), SEEDED);
});

test('a change does what it says, leaves the other rules alone, and drops nothing unknown', () => {
  fc.assert(
    fc.property(taskFile, fc.array(formStep, { minLength: 4, maxLength: 10 }), (text, steps) => {
      expect(marksIn(expectFaithfulSteps(text, steps))).toEqual(marksIn(text));
    }),
    SEEDED,
  );
});

test('all that has no field is listed as kept', () => {
  fc.assert(
    fc.property(taskFile, (text) => {
      const { kept, rules } = open(text);
      const inRules = rules.map((rule) => [
        rule.kept,
        rule.when?.schedule?.kept,
        rule.conditions?.rows.map((row) => row.definition?.kept),
      ]);
      expect(marksIn(JSON.stringify([kept, inRules]))).toEqual(marksIn(text));
    }),
    SEEDED,
  );
});

test.each([true, false])("a user's text reaches the program as one word (Liquid: %s)", (liquid) => {
  const plain = awkwardText.filter((text) => !liquid || !text.includes('vars.'));
  fc.assert(
    fc.property(plain, (message) => {
      const { source, rules } = open(BLANK_TASK, liquid);
      const command = { ...readCommand('logger -t a', liquid)!, operands: [message] };
      const text = addAction(source, rules[0]!, writeCommand(command, liquid));
      if (liquid) expect(text).not.toMatch(/\{[{%]/);
      const [, ...words] = splitCommandLine(readTaskFile(text).file!.events[0]!.processes[0]!);
      expect(parseProgramArguments(command.program, words).operands).toEqual({ message: [message] });
      expect(readCommand(open(text, liquid).rules[0]!.actions[0]!.line, liquid)).toEqual(command);
    }),
    SEEDED,
  );
});

test('the engine reads a painted week as the grid shows it', () => {
  const stroke = fc.record({ day: fc.nat(6), from: fc.nat(47), length: fc.nat(5), on: fc.boolean() });
  const blank = open(BLANK_TASK);
  const { source, rules } = open(setMode(blank.source, blank.rules[0]!.when!, 'inside'));
  fc.assert(
    fc.property(fc.array(stroke, { minLength: 10, maxLength: 40 }), (strokes) => {
      const week = strokes.reduce(
        (old, { day, from, length, on }) =>
          painted(old, [day, 0], { from: from * 1800, to: Math.min(DAY, (from + length) * 1800) }, on),
        rules[0]!.when!.schedule!.week,
      );
      const [schedule] = readTaskFile(setWeek(source, rules[0]!.when!, week)).file!.schedules;
      const edges = Array.from({ length: 7 * 48 }, (_, cell) => [cell * 1800, cell * 1800 + 1799]).flat();
      // 1970-01-04 was a Sunday.
      expect(edges.map((second) => scheduleHolds(schedule!, 3 * DAY + second))).toEqual(
        edges.map(
          (second) =>
            coverage(week, Math.floor(second / DAY), { from: second % DAY, to: (second % DAY) + 1 }) ===
            'all',
        ),
      );
    }),
    { ...SEEDED, numRuns: 30 },
  );
});

test('a night runs into the next day', () => {
  const week = withPeriod(EMPTY_WEEK, [6], { from: 79_200, to: 21_600 });
  expect([week[6], week[0]]).toEqual([[{ from: 79_200, to: DAY }], [{ from: 0, to: 21_600 }]]);
});

test('a rule built from a blank file is tidy and passes the checker, and takes its definitions with it', () => {
  let form = open(BLANK_TASK);
  form = open(setMode(form.source, form.rules[0]!.when!, 'outside'));
  form = open(
    addCondition(form.source, form.rules[0]!.conditions!, { type: 'di', input: '0', status: 'trigger' }),
  );
  form = open(addAction(form.source, form.rules[0]!, '/usr/bin/event_do 0 5'));
  form = open(setField(form.source, form.rules[0]!.description, 'Door & gate'));
  expect(form.source.text).toBe(`<?xml version="1.0" encoding="UTF-8"?>
<eventmgr version="0100">
  <maxprocess>1</maxprocess>
  <schedule id="0">
    <duration><weekday>1-5</weekday><time>08:00:00-16:59:59</time></duration>
  </schedule>
  <di condition="0"><status id="0">trigger</status></di>

  <event id="0">
    <description>Door &amp; gate</description>
    <scheduleno>!0</scheduleno>
    <condition>c0</condition>
    <delay>10</delay>
    <process>/usr/bin/event_do 0 5</process>
  </event>
</eventmgr>
`);
  expect(checkFiles([{ path: 'a.xml', bytes: encodeUtf8(form.source.text) }])[0]!.findings).toEqual([]);
  expect(removeRule(form.source, form.rules[0]!)).toMatch(/<\/maxprocess>\n<\/eventmgr>/);
});

test('every program of the guide starts as fields, and what fields cannot hold stays a command line', () => {
  for (const program of PROGRAMS)
    expect(readCommand(newCommandLine(program, true), true)?.program).toBe(program);
  const lines = [
    'logger -x a',
    'logger -t',
    'event_do 0 1 2',
    'logger "a',
    'logger a > b',
    'smtpclient "A <a@b>"',
    '/bin/logger a',
  ];
  expect(lines.filter((line) => readCommand(line, true))).toEqual([]);
});

test.each([
  ['<eventmgr>\n<event></eventmgr>', 'Line 2: <event> is never closed.'],
  ['<other/>', 'It has no <eventmgr> element.'],
  [
    '{% if a %}<eventmgr>{% endif %}</eventmgr>',
    'A Liquid block is partly inside and partly outside <eventmgr>.',
  ],
])('%j is refused with its cause', (text, error) => {
  expect(openSource(text, true)).toEqual({ error });
});
