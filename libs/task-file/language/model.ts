/** What the author wrote that has no effect. It is carried along so that printing loses none of it. */
export interface Remarks {
  comments?: string[];
  /** Attributes that the language does not define, as name and value. */
  attributes?: [string, string][];
}

/** A task file as plain data. It holds the valid parts, in the order listed. */
export interface TaskFile extends Remarks {
  /** Four digits: major, then minor. */
  version: string;
  /** The encoding that the XML declaration names. */
  encoding?: string;
  maxProcess: number;
  schedules: Schedule[];
  conditions: Condition[];
  events: TaskEvent[];
  /** The source of each part that the engine ignores, with its comments. Printed again as it was. */
  unread?: string[];
}

export interface Schedule extends Remarks {
  id: number;
  durations: Duration[];
}

export type DurationField = 'date' | 'month' | 'monthday' | 'weekday' | 'time' | 'hour' | 'minute' | 'second';

/** Inclusive. A `date` is month × 100 + day, and a `time` is seconds since midnight. */
export interface Range {
  from: number;
  to: number;
}

export type Duration = Partial<Record<DurationField, Range[]>>;

export interface Condition extends Remarks {
  id: number;
  /** `di`, `motion` and so on. */
  type: string;
  statuses: StatusTest[];
}

/** An edge if it has `from`; otherwise a level or a pulse, as its type decides. */
export interface StatusTest {
  input: number;
  from?: string;
  status: string;
}

export type Expression =
  | { op: 'condition'; id: number }
  | { op: 'not'; operand: Expression }
  | { op: 'and' | 'or'; operands: Expression[] };

export interface TaskEvent extends Remarks {
  id: number;
  description?: string;
  condition?: Expression;
  schedule?: { id: number; inverted: boolean };
  /** Seconds, or `DELAY_ONCE`, or `DELAY_ONCE_PER_INTERVAL`. */
  delay: number;
  priority: number;
  /** Absent, 0 and 1 are three different behaviours. */
  tryLater?: 0 | 1;
  /** Command lines. */
  processes: string[];
}

export const DELAY_ONCE = -1;
export const DELAY_ONCE_PER_INTERVAL = -2;
