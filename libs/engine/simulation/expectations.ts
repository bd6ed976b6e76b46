import { toMs, type Expectation } from './scenario.ts';
import type { Simulation, TraceEntry } from './simulation.ts';
import { SimulationError } from './wall-clock.ts';

export interface ExpectationResult {
  expectation: Expectation;
  met: boolean;
  found: number;
  /** What was expected and what happened, in a sentence. */
  message: string;
}

const VERBS = {
  run: 'runs',
  fire: 'fires',
  start: 'starts a process',
  exit: 'ends a process',
  terminate: 'is terminated',
  skip: 'is skipped',
  wait: 'has to wait',
};

export function checkExpectations(
  expectations: readonly Expectation[],
  trace: readonly TraceEntry[],
  simulation: Pick<Simulation, 'state' | 'clock'>,
): ExpectationResult[] {
  return expectations.map((expectation) => {
    const { event, file, kind = 'run', process, count } = expectation;
    const min = count ?? expectation.min ?? (expectation.max === undefined ? 1 : 0);
    const max = count ?? expectation.max ?? Infinity;
    const containing = process === undefined ? '' : ` with "${process}"`;
    const claim = `event ${event}${file === undefined ? '' : ` of ${file}`} ${VERBS[kind]}${containing} ${howOften(min, max)}${when(expectation)}`;
    const label = expectation.description === undefined ? claim : `${expectation.description} (${claim})`;

    // Otherwise "never runs" would hold for a mistyped id, or for an event that the engine has thrown out.
    const owners = simulation.state.files.filter(
      ({ name, events }) => (file ?? name) === name && events.some(({ plan }) => plan.event.id === event),
    );
    if (owners.length !== 1 || simulation.state.overbooked) {
      const why =
        owners.length > 1
          ? 'several files have that event, so name one with "file"'
          : 'the engine runs no such event';
      return { expectation, met: false, found: 0, message: `${label}: ${why}` };
    }

    const [fromMs, toMs] = rangeOf(expectation, simulation);
    const matching = trace.filter(
      (entry) =>
        entry.event === event &&
        entry.file === owners[0]?.name &&
        (kind === 'run'
          ? entry.kind === 'start' && (entry.position === 0 || process !== undefined)
          : entry.kind === kind) &&
        (process === undefined || entry.process?.includes(process)),
    );
    const inRange = matching.filter(({ at }) => at >= fromMs / 1000 && at < toMs / 1000);
    const met = inRange.length >= min && inRange.length <= max;
    const message = met ? label : `${label}, but ${whatHappened(inRange, matching)}`;
    return { expectation, met, found: inRange.length, message };
  });
}

function rangeOf({ at, from = 0, to }: Expectation, { clock }: Pick<Simulation, 'clock'>): [number, number] {
  const fromMs = toMs(clock.resolve(at ?? from));
  const untilMs = at !== undefined ? fromMs + 1 : to === undefined ? clock.endMs : toMs(clock.resolve(to));
  if (fromMs >= Math.min(untilMs, clock.endMs)) {
    throw new SimulationError(
      `An expectation${when({ at, from, to })} covers no part of the scenario, which lasts ${clock.endMs / 1000} s.`,
    );
  }
  return [fromMs, untilMs];
}

function howOften(min: number, max: number): string {
  if (min === max) return times(min);
  if (max === Infinity) return `at least ${times(min)}`;
  return min === 0 ? `at most ${times(max)}` : `${min} to ${max} times`;
}

function times(count: number): string {
  return count === 1 ? 'once' : `${count} times`;
}

function when({ at, from, to }: Pick<Expectation, 'at' | 'from' | 'to'>): string {
  const phrase = (word: string, time: number | string | undefined): string =>
    time === undefined ? '' : ` ${word} ${time}${typeof time === 'number' ? ' s' : ''}`;
  return phrase('at', at) + phrase('from', from) + phrase('before', to);
}

function whatHappened(inRange: readonly TraceEntry[], anywhere: readonly TraceEntry[]): string {
  const moments = (entries: readonly TraceEntry[]): string =>
    `at ${entries
      .slice(0, 8)
      .map(({ at }) => at)
      .join(', ')}${entries.length > 8 ? ', ...' : ''} s`;
  if (inRange.length > 0) return `that happened ${times(inRange.length)}, ${moments(inRange)}`;
  return anywhere.length > 0 ? `that happened only ${moments(anywhere)}` : 'that never happened';
}
