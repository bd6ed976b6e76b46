import { checkExpectations, type ExpectationResult } from './expectations.ts';
import type { Scenario } from './scenario.ts';
import {
  Simulation,
  type LoadProblem,
  type SimulatedFile,
  type SimulationOptions,
  type TraceEntry,
} from './simulation.ts';
import { SimulationError, type TimeZone } from './wall-clock.ts';

export interface SimulationResult {
  trace: TraceEntry[];
  /** What the engine logged when it loaded the files. */
  problems: LoadProblem[];
  /** One for each of the scenario's expectations. */
  expectations: ExpectationResult[];
}

const DEFAULT_MAX_ENTRIES = 1_000_000;

/** Runs task files against a scenario in virtual time. `zone` stands for the scenario's `timeZone`. */
export function simulate(
  files: readonly SimulatedFile[],
  scenario: Scenario,
  zone: TimeZone,
  options: SimulationOptions = {},
): SimulationResult {
  const { maxEntries = DEFAULT_MAX_ENTRIES } = options;
  const simulation = new Simulation(files, scenario, zone, options);
  const trace: TraceEntry[] = [];
  simulation.playUntil(Infinity, (entry) => {
    if (trace.push(entry) > maxEntries) {
      throw new SimulationError(
        `The trace passed its limit of ${maxEntries} entries after ${entry.at} s. Shorten the scenario.`,
      );
    }
  });
  return {
    trace,
    problems: simulation.problems,
    expectations: checkExpectations(scenario.expect ?? [], trace, simulation),
  };
}
