import { normalizeVersion, SUPPORTED_VERSION, type Schedule, type Stretch, type TaskEvent } from '#task-file';
import type { EngineCommand, Signal } from '../protocol.ts';
import { inputKey, type Levels, type Trigger } from './inputs.ts';

/** An event with its references resolved. It never changes. */
export interface Plan {
  event: TaskEvent;
  /** Its place in the file. */
  order: number;
  schedule: Schedule | null;
  trigger: Trigger;
  argvs: readonly (readonly string[])[];
}

export interface EventState {
  readonly plan: Plan;
  /** `spent` after a firing with delay -1; `latched` after one with delay -2, until it is released. */
  phase: 'armed' | 'spent' | 'latched';
  /** On the monotonic clock. */
  delayEndMs: number;
  waiting: boolean;
  /** The next wall second whose detection can change anything. Those before it are skipped. */
  dueSecond: number;
  /** The last answer about its schedule, good from `from` until `until`. */
  stretch: Readonly<Stretch & { from: number }> | null;
}

export interface Run {
  readonly id: number;
  readonly plan: Plan;
  /** Which of the event's processes is running. */
  readonly position: number;
}

export interface FileState {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** 0 for a file that is skipped. */
  readonly maxProcess: number;
  readonly problems: readonly EngineCommand[];
  /** For each input, the places of the events whose condition names it. */
  readonly watchers: ReadonlyMap<string, readonly number[]>;
  events: EventState[];
  /** Oldest first. */
  runs: Run[];
}

/** Opaque to hosts: keep it, and hand it to the next `step`. */
export interface EngineState {
  readonly supportedVersion: string;
  files: FileState[];
  levels: Levels;
  /** The sum of `maxprocess` is over the limit, so nothing starts. */
  overbooked: boolean;
  nextRun: number;
  /** The monotonic clock less the wall clock. It is kept steady through jitter, and moves when the clock is set. */
  clockGapMs: number | null;
}

export interface EngineOptions {
  supportedVersion?: string | undefined;
  /** Inputs that are already at these levels, so that no edge is seen for them. */
  levels?: readonly Signal[] | undefined;
}

export function initialState({
  supportedVersion = SUPPORTED_VERSION,
  levels = [],
}: EngineOptions = {}): EngineState {
  if (normalizeVersion(supportedVersion) === null) {
    throw new RangeError(`"${supportedVersion}" is not a task version such as 0102 or 0.1.0.2.`);
  }
  return {
    supportedVersion,
    files: [],
    levels: new Map(levels.map(({ type, id, status }) => [inputKey(type, id), status])),
    overbooked: false,
    nextRun: 1,
    clockGapMs: null,
  };
}

/** A copy that shares nothing that a step changes. */
export function copyState(state: EngineState): EngineState {
  return {
    ...state,
    levels: new Map(state.levels),
    files: state.files.map((file) => ({
      ...file,
      events: file.events.map((event) => ({ ...event })),
      runs: [...file.runs],
    })),
  };
}
