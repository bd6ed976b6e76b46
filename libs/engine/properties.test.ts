import fc from 'fast-check';
import { expect, test } from 'vitest';
import { printTaskFile, type TaskFile } from '#task-file';
import { conditionNumbered, expressionOver, rangesOf } from '../task-file/testing/arbitraries.ts';
import { explain, simulate, type Scenario } from './index.ts';
import { plainTrace } from './testing/plain-engine.ts';
import { filesOf, zoneNamed } from './testing/scenes.ts';

const GRID_MS = 250;
const SECONDS = 100;
const NEW_YORK = zoneNamed('America/New_York');

const duration = fc.record(
  {
    weekday: rangesOf(fc.nat(6)),
    hour: rangesOf(fc.nat(3)),
    minute: rangesOf(fc.constantFrom(0, 1, 58, 59)),
    second: rangesOf(fc.nat(59)),
  },
  { requiredKeys: [] },
);
const event = fc.record(
  {
    delay: fc.constantFrom(-2, -2, -1, 0, 1, 3, 10),
    priority: fc.nat(2),
    processes: fc.array(fc.constantFrom('brief', 'medium', 'long'), { minLength: 1, maxLength: 3 }),
    condition: expressionOver([0, 1, 2]),
    schedule: fc.record({ id: fc.nat(1), inverted: fc.boolean() }),
    tryLater: fc.constantFrom(0 as const, 1 as const),
  },
  { requiredKeys: ['delay', 'priority', 'processes'] },
);
const durations = fc.array(duration, { minLength: 1, maxLength: 2 });
const anyFile: fc.Arbitrary<TaskFile> = fc.record({
  version: fc.constant('0100'),
  maxProcess: fc.integer({ min: 1, max: 4 }),
  schedules: fc
    .tuple(durations, durations)
    .map((lists) => lists.map((list, id) => ({ id, durations: list }))),
  conditions: fc.tuple(conditionNumbered(0), conditionNumbered(1), conditionNumbered(2)),
  events: fc
    .array(event, { minLength: 1, maxLength: 6 })
    .map((events) => events.map((one, index) => ({ ...one, id: 9 - index }))),
});

const at = fc.nat((SECONDS * 1000) / GRID_MS).map((step) => (step * GRID_MS) / 1000);
const input = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({
      at,
      type: fc.constantFrom('di', 'motion', 'pir'),
      id: fc.nat(1),
      status: fc.constantFrom('normal', 'trigger'),
    }),
  },
  at.map((time) => ({ at: time, type: 'visignal', id: 0, status: 'loss' })),
);
const anyScenario: fc.Arbitrary<Scenario> = fc.record({
  // Before midnight, before the clocks go forward, and before they go back.
  start: fc.constantFrom('2026-03-01T23:59:10', '2026-03-08T01:59:15', '2026-11-01T01:59:20'),
  timeZone: fc.constant('America/New_York'),
  seconds: fc.constant(SECONDS),
  runSeconds: fc.constant({ medium: 2, long: 7.25 }),
  inputs: fc.array(input, { maxLength: 60, size: 'max' }),
  clock: fc.array(
    fc.record({
      at: fc.integer({ min: 1, max: SECONDS }),
      to: fc.constantFrom('2000-01-01T00:00:00', '2027-06-06T02:58:45'),
    }),
    { maxLength: 1 },
  ),
});

const traceOf = (file: TaskFile, scenario: Scenario) =>
  simulate(filesOf(printTaskFile(file)), scenario, NEW_YORK).trace;

test('skipping ahead gives the trace of looking at every event every second', () => {
  fc.assert(
    fc.property(anyFile, anyScenario, (file, scenario) => {
      const trace = traceOf(file, scenario).map((entry) => `${entry.at} ${entry.kind} ${entry.event}`);
      expect(trace.sort()).toEqual(plainTrace(file, scenario, NEW_YORK, GRID_MS).sort());
    }),
    { seed: 7, numRuns: 500 },
  );
});

test('§7.2 runs never exceed maxprocess', () => {
  fc.assert(
    fc.property(anyFile, anyScenario, (file, scenario) => {
      let running = 0;
      let most = 0;
      for (const { kind } of traceOf(file, scenario)) {
        running += kind === 'start' ? 1 : kind === 'exit' || kind === 'terminate' ? -1 : 0;
        most = Math.max(most, running);
      }
      expect(most).toBeLessThanOrEqual(file.maxProcess);
    }),
    { seed: 8, numRuns: 300 },
  );
});

test('an explanation agrees with the trace, and always has a cause', () => {
  fc.assert(
    fc.property(anyFile, anyScenario, fc.nat(SECONDS - 1), (file, scenario, second) => {
      const answer = explain(filesOf(printTaskFile(file)), scenario, NEW_YORK, { event: 9, at: second });
      const own = traceOf(file, scenario).filter((entry) => entry.event === 9 && entry.at === answer.at);
      expect(Math.floor(answer.at)).toBe(second);
      expect(answer.outcome === 'ran').toBe(
        own.some(({ kind, position }) => kind === 'start' && position === 0),
      );
      expect(answer.outcome === 'skipped').toBe(own.some(({ kind }) => kind === 'skip'));
      expect(answer.reasons.filter(({ code }) => code !== 'running')).not.toEqual([]);
      expect(answer.reasons.map(({ code }) => code)).not.toContain('between-detections');
    }),
    { seed: 9, numRuns: 400 },
  );
});
