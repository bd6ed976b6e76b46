/** One reading of the host's clocks. */
export interface Instant {
  /** Milliseconds on a clock that never jumps. Delays follow it. */
  monoMs: number;
  /** The local wall clock, as milliseconds since 1970-01-01T00:00:00 local time. Schedules follow it. */
  wallMs: number;
}

/** An input's new status, such as `di` 0 `trigger`. */
export interface Signal {
  type: string;
  id: number;
  status: string;
}

/** A file of the task folder: its content, or why it could not be read. */
export type TaskSource = { name: string; bytes: Uint8Array } | { name: string; unreadable: string };

export type EngineInput =
  /** The whole task folder, at start and at each reload. */
  | { type: 'load'; files: readonly TaskSource[] }
  /** The device has booted. Given in the same step as the first `load`. */
  | { type: 'boot' }
  | { type: 'signal'; signal: Signal }
  /** An input is found at this level, as at a first poll. It counts as a change, but not as an edge. */
  | { type: 'level'; signal: Signal }
  /** The current process of a run has ended. Ignored for a run that the engine has terminated. */
  | { type: 'exit'; run: number; exitCode: number };

export interface EventRef {
  file: string;
  event: number;
}

export type EngineCommand =
  /** Start the next process of a run, and answer with an `exit` input. */
  | (EventRef & { type: 'start'; run: number; process: string; argv: readonly string[] })
  /** Stop the run's process. Its slot is free at once. */
  | (EventRef & { type: 'terminate'; run: number; reason: string })
  /** The rest is for the log: the host has nothing to do. */
  | (EventRef & { type: 'fire'; description?: string })
  | (EventRef & {
      type: 'skip' | 'wait';
      reason: string;
      /** The events whose runs are in the way. */ holders?: readonly number[];
    })
  | { type: 'problem'; level: 'alert' | 'error' | 'warning'; file?: string; message: string };

export interface Step<State> {
  state: State;
  commands: readonly EngineCommand[];
  /**
   * The monotonic time of the next step that can do anything, or null if only an input can. It assumes
   * a steady wall clock: the host also steps when the clock is set or its UTC offset changes.
   */
  wakeAtMs: number | null;
}
