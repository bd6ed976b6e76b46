import type { Signal } from '../protocol.ts';
import { WallClock, type TimeZone } from './wall-clock.ts';

/** Times are seconds from `start`. The scenario covers `0 <= at < seconds`. */
export interface Scenario {
  /** On the wall clock of `timeZone`. */
  start: string;
  timeZone: string;
  seconds: number;
  /** How long each program runs, by its path. Others take `DEFAULT_RUN_SECONDS`. */
  runSeconds?: Readonly<Record<string, number>>;
  inputs: readonly (Signal & { at: number })[];
  /** Inputs that are at these levels from the start, with no edge. */
  levels?: readonly Signal[];
  /** Times at which the wall clock is set. */
  clock?: readonly { at: number; to: string }[];
  /** False for a replay that begins with the device already up. */
  boot?: boolean;
  expect?: readonly Expectation[];
}

export const DEFAULT_RUN_SECONDS = 0.5;
export const EXPECTATION_KINDS = ['run', 'fire', 'start', 'exit', 'terminate', 'skip', 'wait'] as const;

/** How often something should happen to an event. With no `count`, `min` or `max`: at least once. */
export interface Expectation {
  event: number;
  file?: string;
  /** The default, `run`, is the start of the event's first process. */
  kind?: (typeof EXPECTATION_KINDS)[number];
  /** Text that the command line must contain. */
  process?: string;
  /** Seconds from the start, or a wall-clock time. `to` is exclusive. */
  at?: number | string;
  from?: number | string;
  to?: number | string;
  count?: number;
  min?: number;
  max?: number;
  description?: string;
}

export function toMs(seconds: number): number {
  return Math.round(seconds * 1000);
}

export function scenarioClock(
  { start, seconds, clock = [] }: Pick<Scenario, 'start' | 'seconds' | 'clock'>,
  zone: TimeZone,
): WallClock {
  const settings = clock.map(({ at, to }) => ({ atMs: toMs(at), to })).sort((a, b) => a.atMs - b.atMs);
  return new WallClock([{ atMs: 0, to: start }, ...settings], toMs(seconds), zone);
}
