import fc from 'fast-check';
import {
  DURATION_FIELDS,
  joinCommandLine,
  type Duration,
  type DurationField,
  type Expression,
  type TaskFile,
} from '../index.ts';

export function rangesOf(value: fc.Arbitrary<number>) {
  const range = fc.tuple(value, value).map(([a, b]) => ({ from: Math.min(a, b), to: Math.max(a, b) }));
  return fc.array(range, { minLength: 1, maxLength: 3 });
}

function fieldRanges(field: DurationField) {
  const date = fc
    .tuple(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 31 }))
    .map(([month, day]) => month * 100 + day);
  return rangesOf(field === 'date' ? date : fc.integer(DURATION_FIELDS[field]));
}

const someOf = (...fields: DurationField[]) =>
  fc.record(Object.fromEntries(fields.map((field) => [field, fieldRanges(field)])), { requiredKeys: [] });

export const anyDuration: fc.Arbitrary<Duration> = fc
  .tuple(
    fc.oneof(someOf('date'), someOf('month', 'monthday'), someOf('month', 'weekday')),
    fc.oneof(someOf('time'), someOf('hour', 'minute', 'second')),
  )
  .map(([days, times]) => ({ ...days, ...times }));

export function expressionOver(ids: number[], depth = 2): fc.Arbitrary<Expression> {
  const leaf = fc.record({ op: fc.constant('condition' as const), id: fc.constantFrom(...ids) });
  if (depth === 0) return leaf;
  const inner = expressionOver(ids, depth - 1);
  return fc.oneof(
    { weight: 3, arbitrary: leaf },
    fc.record({ op: fc.constant('not' as const), operand: inner }),
    fc.record({
      op: fc.constantFrom('and' as const, 'or' as const),
      operands: fc.array(inner, { minLength: 2, maxLength: 3 }),
    }),
  );
}

export function conditionNumbered(id: number) {
  const input = fc.integer({ min: 0, max: 1 });
  const change = fc.constantFrom(
    { status: 'trigger' },
    { status: 'normal' },
    { from: 'normal', status: 'trigger' },
    { from: 'trigger', status: 'normal' },
  );
  const statuses = fc.array(
    fc.tuple(input, change).map(([index, test]) => ({ input: index, ...test })),
    { minLength: 1, maxLength: 2 },
  );
  return fc.oneof(
    {
      weight: 5,
      arbitrary: fc.record({ id: fc.constant(id), type: fc.constantFrom('di', 'motion', 'pir'), statuses }),
    },
    fc.constant({ id, type: 'boot', statuses: [{ input: 0, status: 'trigger' }] }),
    fc.constant({ id, type: 'visignal', statuses: [{ input: 0, status: 'loss' }] }),
  );
}

const awkwardText = fc
  .string({ unit: fc.constantFrom(...'ab <>&"\'“’é€漢😀]-;'), minLength: 1, maxLength: 12 })
  .map((text) => text.trim() || 'x');
const comments = fc.array(
  awkwardText.map((text) => text.replace(/-/g, '_')),
  { minLength: 1, maxLength: 2 },
);

const anyEvent = fc.record(
  {
    id: fc.nat(),
    delay: fc.integer({ min: -2, max: 100_000 }),
    priority: fc.integer({ min: 0, max: 255 }),
    processes: fc.array(fc.array(awkwardText, { minLength: 1, maxLength: 3 }).map(joinCommandLine), {
      minLength: 1,
      maxLength: 3,
    }),
    description: awkwardText,
    condition: expressionOver([0, 7], 3),
    schedule: fc.record({ id: fc.constant(3), inverted: fc.boolean() }),
    tryLater: fc.constantFrom(0 as const, 1 as const),
    comments,
    attributes: awkwardText.map((value): [string, string][] => [['note', value]]),
  },
  { requiredKeys: ['id', 'delay', 'priority', 'processes'] },
);

export const anyTaskFile: fc.Arbitrary<TaskFile> = fc.record(
  {
    version: fc.constantFrom('0100', '0101', '0102'),
    maxProcess: fc.integer({ min: 1, max: 12 }),
    schedules: fc.array(anyDuration, { maxLength: 3 }).map((durations) => [{ id: 3, durations }]),
    conditions: fc.tuple(conditionNumbered(7), conditionNumbered(0)),
    events: fc.uniqueArray(anyEvent, { selector: ({ id }) => id, maxLength: 4 }),
    encoding: fc.constantFrom('UTF-8', 'ISO-8859-1'),
    comments,
  },
  { requiredKeys: ['version', 'maxProcess', 'schedules', 'conditions', 'events'] },
);
