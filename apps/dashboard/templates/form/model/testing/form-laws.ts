import fc from 'fast-check';
import { expect } from 'vitest';
import { PROGRAMS } from '#task-file';
import { newCommandLine, readCommand, writeCommand } from '../command.ts';
import { addCondition, removeCondition, setJoin, setNegated, setTest } from '../conditions.ts';
import { setField } from '../fields.ts';
import { setMode, setWeek } from '../schedule.ts';
import { openSource, slice, type Source } from '../source.ts';
import { addAction, addRule, readForm, setAction, swapActions, type Rule } from '../task-form.ts';
import { painted } from '../week.ts';

export function open(text: string, liquid = true) {
  const source = openSource(text, liquid);
  if ('error' in source) throw new Error(`${source.error}\n${text}`);
  return { source, ...readForm(source) };
}

export const awkwardText = fc
  .array(
    fc.constantFrom(
      ...[
        'a',
        'Ø',
        ' ',
        '"',
        "'",
        '<',
        '&',
        '&amp;',
        ']]>',
        '{',
        '{{',
        '}}',
        '{% if x %}',
        '“',
        '-p',
        '--',
        '$(x)',
        ';',
        '{{ vars.a }}',
        '{{ vars.b | default: "x y" }}',
        '</process>',
        '<!--',
        '😀',
      ],
    ),
    { maxLength: 6 },
  )
  .map((parts) => parts.join(''));

/** What a rule does, without the numbers by which it names its definitions. */
function meaning(source: Source, rule: Rule) {
  return {
    values: [rule.description, rule.delay, rule.priority, rule.tryLater].map(({ value }) => value),
    mode: rule.when?.mode,
    week: rule.when?.schedule?.week,
    join: rule.conditions?.join,
    rows: rule.conditions?.rows.map(({ negated, definition }) => ({ negated, test: definition?.test })),
    actions: rule.actions.map(({ line }) => line),
    source: slice(source, rule.element),
  };
}

/** Writes every value that the form shows back into its place. */
export function expectUnchangedByItsOwnValues(text: string) {
  const { source, slots, rules } = open(text);
  const results = [setField(source, slots, slots.value ?? '')];
  for (const { when, conditions, actions, description, delay, priority, tryLater } of rules) {
    for (const field of [description, delay, priority, tryLater])
      results.push(setField(source, field, field.value ?? 'refused'));
    if (when) results.push(setMode(source, when, when.mode));
    if (when?.schedule) results.push(setWeek(source, when, when.schedule.week));
    if (conditions) results.push(setJoin(source, conditions, conditions.join));
    for (const row of conditions?.rows ?? []) {
      results.push(setNegated(source, conditions!, row, row.negated));
      if (row.definition) results.push(setTest(source, conditions!, row, row.definition.test));
    }
    for (const action of actions) {
      results.push(setAction(source, action, action.line));
      const command = readCommand(action.line, true);
      if (command) expect(readCommand(writeCommand(command, true), true)).toEqual(command);
    }
  }
  expect(new Set(results)).toEqual(new Set([text]));
}

export const formStep = fc.record({
  kind: fc.constantFrom(
    'field',
    'mode',
    'paint',
    'add-if',
    'set-if',
    'drop-if',
    'not',
    'add-do',
    'set-do',
    'swap',
    'rule',
  ),
  rule: fc.nat(5),
  pick: fc.nat(47),
  text: awkwardText,
});
type Step = typeof formStep extends fc.Arbitrary<infer Value> ? Value : never;

/** One change as the form makes it, with the rule as it should then read. Null where the form offers no such change. */
function change(source: Source, rule: Rule, { kind, pick, text }: Step): [string, object] | null {
  const { when, conditions, actions } = rule;
  const before = meaning(source, rule);
  const row = conditions?.rows[pick % conditions.rows.length];
  const withRow = (part: object) => ({
    rows: before.rows!.map((old, index) => (conditions!.rows[index] === row ? { ...old, ...part } : old)),
  });
  const test = {
    type: pick % 2 ? 'di' : 'motion',
    input: pick % 5 ? String(pick % 3) : text.trim(),
    status: 'trigger',
  };
  const line = writeCommand({ ...readCommand('logger', true)!, operands: [text] }, true);

  if (kind === 'field') {
    const field = [rule.description, rule.delay, rule.priority, rule.tryLater][pick % 4]!;
    return field.value === null
      ? null
      : [setField(source, field, text), { values: before.values.with(pick % 4, text.trim()) }];
  }
  if (kind === 'mode' && when) {
    const mode = (['always', 'inside', 'outside'] as const)[pick % 3]!;
    return [
      setMode(source, when, mode),
      { mode, week: mode === 'always' ? undefined : (before.week ?? expect.any(Array)) },
    ];
  }
  if (kind === 'paint' && when?.schedule) {
    const week = painted(
      when.schedule.week,
      [pick % 7, 3],
      { from: pick * 1800, to: pick * 1800 + 1800 },
      pick % 3 > 0,
    );
    return [setWeek(source, when, week), { week }];
  }
  if (kind === 'add-if' && conditions)
    return [addCondition(source, conditions, test), { rows: [...before.rows!, { negated: false, test }] }];
  if (kind === 'set-if' && row?.definition)
    return [setTest(source, conditions!, row, test), withRow({ test })];
  if (kind === 'not' && row)
    return [setNegated(source, conditions!, row, !row.negated), withRow({ negated: !row.negated })];
  if (kind === 'drop-if' && row) {
    const rows = before.rows!.filter((_, index) => conditions!.rows[index] !== row);
    return [removeCondition(source, conditions!, row), { rows, join: rows.length > 1 ? before.join : 'and' }];
  }
  if (kind === 'add-do') {
    const opening = newCommandLine(PROGRAMS[pick % PROGRAMS.length]!, true);
    return [addAction(source, rule, opening), { actions: [...before.actions, opening] }];
  }
  if (kind === 'set-do' && actions[0])
    return [setAction(source, actions[0], line), { actions: before.actions.with(0, line) }];
  if (kind === 'swap' && actions[1])
    return [
      swapActions(source, actions[0]!, actions[1]),
      { actions: [before.actions[1], before.actions[0], ...before.actions.slice(2)] },
    ];
  return kind === 'rule' ? [addRule(source), {}] : null;
}

/** Each step changes what it says, and nothing else in any rule. Returns the text after the last. */
export function expectFaithfulSteps(original: string, steps: readonly Step[]) {
  return steps.reduce((text, step) => {
    const { source, rules } = open(text);
    const target = rules[step.rule % rules.length];
    const [next, wanted] = (target && change(source, target, step)) ?? [text, {}];
    const after = open(next);
    rules.forEach((rule, index) => {
      const own = rule === target && { ...wanted, source: expect.any(String) };
      expect(meaning(after.source, after.rules[index]!), next).toEqual({ ...meaning(source, rule), ...own });
    });
    return next;
  }, original);
}
