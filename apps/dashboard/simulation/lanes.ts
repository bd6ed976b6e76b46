import {
  activeWindows,
  scenarioClock,
  simulate,
  type LoadProblem,
  type Scenario,
  type SimulatedFile,
  type TraceEntry,
  type WallClock,
} from '#engine';
import {
  eventType,
  readTaskFile,
  RESTING_STATUS,
  splitCommandLine,
  type TaskEvent,
  type TaskFile,
} from '#task-file';
import { compareNames } from '#contracts/name-order';
import { expressionText } from '../templates/form/condition-wording.ts';
import type { Input, Interval } from './input-changes.ts';
import { inPlainWords } from './plain-words.ts';
import { zoneNamed } from './scenario-address.ts';

/** It runs on the page's own thread, so it must end within a moment. */
export const LIMITS = { maxEntries: 100_000, maxSteps: 400_000 };

export interface TimelineEvent extends Interval {
  kind: 'run' | 'skip' | 'wait' | 'terminate';
  lane: RuleLane;
  reason: string;
}

export interface RuleLane {
  /** `FILE:ID`. */
  key: string;
  file: string;
  event: number;
  name: string;
  description: string;
  /** When its schedule holds. */
  windows: Interval[];
  /** Its schedule's next opening, if that lies past the scenario. */
  nextTime: string | null | undefined;
  timelineEvents: TimelineEvent[];
}

export interface Lanes {
  clock: WallClock;
  inputs: Input[];
  rules: RuleLane[];
  /** Of all the rules, in order. */
  timelineEvents: TimelineEvent[];
  problems: LoadProblem[];
  programs: string[];
}

/** Throws `SimulationError`. */
export function lanesOf(files: readonly SimulatedFile[], scenario: Scenario): Lanes {
  const zone = zoneNamed(scenario.timeZone);
  const { trace, problems } = simulate(files, scenario, zone, LIMITS);
  const tasks = new Map(
    files.flatMap(({ name, bytes }) => {
      const { file } = readTaskFile(bytes);
      return file ? [[name, file] as const] : [];
    }),
  );
  const causes = new Map(
    [...tasks].flatMap(([name, task]) =>
      task.events.map((event) => [`${name}:${event.id}`, causeOf(task, event)] as const),
    ),
  );
  const rules = activeWindows(files, scenario, zone).events.map(
    ({ file, event, description = '', windows, nextTime }): RuleLane => {
      const name = files.length > 1 ? `${file}, rule ${event}` : `Rule ${event}`;
      return {
        key: `${file}:${event}`,
        file,
        event,
        name,
        description,
        windows,
        nextTime,
        timelineEvents: [],
      };
    },
  );
  const processes = [...tasks.values()].flatMap(({ events }) => events.flatMap((event) => event.processes));
  return {
    clock: scenarioClock(scenario, zone),
    inputs: inputsOf([...tasks.values()], scenario),
    rules,
    timelineEvents: follow(trace, rules, causes, scenario.seconds),
    problems,
    programs: [...new Set(processes.flatMap((line) => splitCommandLine(line).slice(0, 1)))],
  };
}

function causeOf({ conditions }: TaskFile, { condition, schedule }: TaskEvent): string {
  const parts = [
    condition && expressionText(condition, conditions),
    schedule && `it is ${schedule.inverted ? 'outside' : 'within'} the hours of its schedule`,
  ];
  return parts.filter(Boolean).join(', and ') || 'it has no condition and no schedule';
}

/** Those that the files ask about, and any other that the scenario changes. */
function inputsOf(tasks: readonly TaskFile[], scenario: Scenario): Input[] {
  const tested = tasks
    .flatMap(({ conditions }) => conditions)
    .flatMap(({ type, statuses }) =>
      statuses.flatMap(({ input, from, status }) =>
        [status, from].map((each) => ({ type, id: input, status: each })),
      ),
    );
  const inputs = new Map<string, Input>();
  for (const { type, id, status } of [...tested, ...scenario.inputs]) {
    const key = `${type} ${id}`;
    const named = [status, inputs.get(key)?.active, ...(eventType(type)?.statuses ?? [])];
    if (type !== 'boot')
      inputs.set(key, {
        type,
        id,
        active: named.find((each) => each && each !== RESTING_STATUS) ?? 'trigger',
      });
  }
  return [...inputs.values()].sort((a, b) => compareNames(a.type, b.type) || a.id - b.id);
}

/** Turns the trace's moments into stretches, and hands each to its lane. */
function follow(
  trace: readonly TraceEntry[],
  rules: RuleLane[],
  causes: ReadonlyMap<string, string>,
  end: number,
): TimelineEvent[] {
  const lanes = new Map(rules.map((lane) => [lane.key, lane]));
  const runs = new Map<number | undefined, TimelineEvent>();
  const waits = new Map<RuleLane, TimelineEvent>();
  const all: TimelineEvent[] = [];
  for (const { at, kind, file, event, run, position, reason = '' } of trace) {
    const lane = lanes.get(`${file}:${event}`);
    if (!lane || kind === 'fire') continue;
    const add = (what: TimelineEvent['kind'], to: number, why: string): TimelineEvent => {
      const timelineEvent = {
        kind: what,
        from: at,
        to,
        lane,
        reason: what === 'run' ? why : inPlainWords(why),
      };
      lane.timelineEvents.push(timelineEvent);
      all.push(timelineEvent);
      return timelineEvent;
    };
    const [going, waiting] = [runs.get(run), waits.get(lane)];
    if (going) going.to = kind === 'start' ? end : at;
    if (kind === 'start' && position === 0) {
      runs.set(run, add('run', end, waiting ? 'it has finished waiting' : (causes.get(lane.key) ?? '')));
      if (waiting) waiting.to = at;
      waits.delete(lane);
    } else if (kind === 'wait' && !waiting) waits.set(lane, add(kind, end, reason));
    else if (kind === 'skip' || kind === 'terminate') add(kind, at, reason);
  }
  return all;
}

const RESOLUTION = 500;

/** As fractions of the view. Those too close to tell apart become one, which bounds what is drawn. */
export function marksIn(intervals: readonly Interval[], view: Interval): Interval[] {
  const fraction = (at: number): number => Math.max(0, Math.min(1, (at - view.from) / (view.to - view.from)));
  const marks: Interval[] = [];
  for (const interval of intervals) {
    if (interval.from >= view.to || (interval.to <= view.from && interval.from < view.from)) continue;
    const [from, to, last] = [fraction(interval.from), fraction(interval.to), marks.at(-1)];
    if (last && from - last.to < 1 / RESOLUTION) last.to = Math.max(last.to, to);
    else marks.push({ from, to });
  }
  return marks;
}
