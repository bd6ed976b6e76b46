export { initialState, type EngineOptions, type EngineState } from './core/state.ts';
export { step } from './core/step.ts';
export type * from './protocol.ts';
export {
  compareVersions,
  pairFiles,
  type Comparison,
  type Difference,
  type Tally,
} from './simulation/compare.ts';
export type { ExpectationResult } from './simulation/expectations.ts';
export { explain, type Explanation, type Question } from './simulation/explain.ts';
export { parseScenario } from './simulation/parse-scenario.ts';
export type { Reason } from './simulation/reasons.ts';
export {
  DEFAULT_RUN_SECONDS,
  scenarioClock,
  type Expectation,
  type Scenario,
} from './simulation/scenario.ts';
export { simulate, type SimulationResult } from './simulation/simulate.ts';
export type { LoadProblem, SimulatedFile, SimulationOptions, TraceEntry } from './simulation/simulation.ts';
export {
  formatWallTime,
  parseWallTime,
  SimulationError,
  UTC,
  type TimeZone,
  type WallClock,
} from './simulation/wall-clock.ts';
export { activeWindows, WEEK_SECONDS, type ActiveWindow, type EventWindows } from './simulation/windows.ts';
export { zoneFromFormat, ZONE_FORMAT } from './simulation/zone-format.ts';
