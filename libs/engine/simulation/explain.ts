import { baseName } from '#task-file';
import { applySignal, inputKey, type Change } from '../core/inputs.ts';
import { admission } from '../core/runs.ts';
import type { EventState, FileState } from '../core/state.ts';
import { conditionAccount, hindrances, rejections, type Reason, type Scene } from './reasons.ts';
import { toMs, type Scenario } from './scenario.ts';
import {
  loadOnly,
  Simulation,
  type SimulatedFile,
  type SimulationOptions,
  type TraceEntry,
} from './simulation.ts';
import { SimulationError, type TimeZone, type WallClock } from './wall-clock.ts';

export interface Question {
  event: number;
  /** Needed only if several files have an event of that id. */
  file?: string | undefined;
  /** Seconds from the start, a wall-clock time, or a time of day. It stands for the rest of that second. */
  at: number | string;
}

export interface Explanation {
  file: string;
  event: number;
  /** The moment that is explained: that of the firing or input change in the second asked about, if there was one. */
  at: number;
  time: string;
  outcome: 'ran' | 'skipped' | 'waiting' | 'not-fired' | 'ignored';
  summary: string;
  reasons: Reason[];
}

/** How far past the moment to follow a run or a wait, to tell how it ended. */
const FOLLOW_MS = 6 * 3_600_000;
const VERDICTS = {
  ran: 'ran',
  skipped: 'fired, but was skipped',
  waiting: 'had fired, and was waiting for its turn',
  'not-fired': 'did not fire',
  ignored: 'could not run',
};

/** Why an event did or did not run at a moment of a scenario. */
export function explain(
  files: readonly SimulatedFile[],
  scenario: Scenario,
  zone: TimeZone,
  question: Question,
  options: SimulationOptions = {},
): Explanation {
  const simulation = new Simulation(files, scenario, zone, options);
  const { clock } = simulation;
  const askedMs = toMs(clock.resolve(question.at));
  if (!(askedMs >= 0 && askedMs < clock.endMs)) {
    throw new SimulationError(
      `${question.at} is outside the scenario, which lasts ${scenario.seconds} s, ${clock.describe()}.`,
    );
  }
  const { event } = question;
  const { file, rejected } = locate(files, question, options);
  const answer = (atMs: number, outcome: Explanation['outcome'], reasons: Reason[]): Explanation => {
    const time = clock.time(atMs / 1000);
    return {
      file: file.name,
      event,
      at: atMs / 1000,
      time,
      outcome,
      summary: `At ${time}, event ${event} of ${file.name} ${VERDICTS[outcome]}.`,
      reasons,
    };
  };
  if (rejected.length > 0) return answer(askedMs, 'ignored', rejected);

  const isOurs = (entry: TraceEntry): boolean => entry.event === event && entry.file === file.name;
  const endMs = askedMs + 1000 - (((clock.wallMs(askedMs) % 1000) + 1000) % 1000);
  const atMs = momentOf(new Simulation(files, scenario, zone, options), file, event, askedMs, endMs);
  let lastFiredAt: number | undefined;
  simulation.playUntil(atMs, (entry) => {
    if (entry.kind === 'fire' && isOurs(entry)) lastFiredAt = entry.at;
  });
  const scene = { ...sceneAt(simulation, file, event, atMs, scenario), lastFiredAt };

  const entries: TraceEntry[] = [];
  const keep = (entry: TraceEntry): void => {
    if (isOurs(entry)) entries.push(entry);
  };
  simulation.playUntil(atMs + 1, keep);
  const now = [...entries];
  const standing = standingOf(simulation, file.name, event, now);
  if (now.length > 0 || standing.length > 0) simulation.playUntil(atMs + FOLLOW_MS, keep);

  const hasFired = now.some(({ kind }) => kind === 'fire');
  const start = now.find(({ kind, position }) => kind === 'start' && position === 0);
  const skip = now.find(({ kind }) => kind === 'skip');
  const waiting = standing.find(({ code }) => code === 'waiting');
  const cause: Reason[] = hasFired ? [{ code: 'fired', ...conditionAccount(scene, 'true') }] : [];

  if (start) {
    if (!hasFired)
      cause.push({
        code: 'fired',
        message: `It fired at ${clock.time(lastFiredAt ?? 0)}, and has waited for its turn since.`,
      });
    return answer(atMs, 'ran', [...cause, ...storyOf(start, entries, clock)]);
  }
  if (skip) return answer(atMs, 'skipped', [...cause, obstacleOf(skip)]);
  if (waiting) {
    const later = entries.find(({ kind, position }) => kind === 'start' && position === 0);
    return answer(atMs, 'waiting', [...cause, waiting, ...(later ? storyOf(later, entries, clock) : [])]);
  }
  const reasons = hindrances(scene);
  if (reasons.length === 0) {
    reasons.push({
      code: 'between-detections',
      message:
        'Nothing holds it back, but events are detected only at whole seconds and when one of their inputs changes.',
    });
  }
  const terminated = now.filter(({ kind }) => kind === 'terminate').map((entry) => ending(entry, clock));
  return answer(atMs, 'not-fired', [...reasons, ...terminated, ...standing]);
}

function eventIn(file: FileState | undefined, id: number): EventState | undefined {
  return file?.events.find(({ plan }) => plan.event.id === id);
}

/** The file that the question is about, and why the engine will not run the event, if it will not. */
function locate(
  files: readonly SimulatedFile[],
  { event, file: name }: Question,
  options: SimulationOptions,
): { file: FileState; rejected: Reason[] } {
  const { state, problems } = loadOnly(files, options);
  const searched = state.files.filter((file) => name === undefined || file.name === baseName(name));
  const found = searched.flatMap((file) => {
    const rejected = eventIn(file, event) ? [] : rejections(file, event, state.supportedVersion);
    return eventIn(file, event) || rejected.length > 0 ? [{ file, rejected }] : [];
  });
  const [first] = found;
  if (!first) {
    const known = state.files.map(
      (file) => `${file.name} has ${file.events.map(({ plan }) => plan.event.id).join(', ') || 'none'}`,
    );
    throw new SimulationError(
      `There is no event ${event}${name === undefined ? '' : ` in ${name}`}: ${known.join('; ')}.`,
    );
  }
  if (found.length > 1) {
    throw new SimulationError(
      `Several files have an event ${event}. Name one: ${found.map(({ file }) => `${file.name}:${event}`).join(', ')}.`,
    );
  }
  if (state.overbooked)
    first.rejected.push({
      code: 'maxprocess-sum',
      message: `Nothing runs: ${problems[problems.length - 1]?.message ?? ''}.`,
    });
  return first;
}

/**
 * The telling moment in a second: the event's own firing or start, else the change of input that makes its
 * condition true, else any change of its inputs, else the moment asked about.
 */
function momentOf(scout: Simulation, file: FileState, event: number, fromMs: number, endMs: number): number {
  scout.playUntil(fromMs, () => undefined);
  const levels = new Map(scout.state.levels);
  let ownMs: number | undefined;
  scout.playUntil(endMs, ({ at, kind, position, ...entry }) => {
    const isBeginning = kind === 'fire' || (kind === 'start' && position === 0);
    if (isBeginning && entry.event === event && entry.file === file.name) ownMs ??= toMs(at);
  });

  const { order, trigger } = (eventIn(file, event) as EventState).plan;
  const changes = scout.inputs.filter(
    ({ atMs, signal }) =>
      atMs >= fromMs && atMs < endMs && file.watchers.get(inputKey(signal.type, signal.id))?.includes(order),
  );
  const decisive = changes.find(({ signal }) => {
    const change = applySignal(levels, signal, true);
    return change !== null && trigger(levels, [change]);
  });
  return ownMs ?? (decisive ?? changes[0])?.atMs ?? fromMs;
}

function sceneAt(
  simulation: Simulation,
  file: FileState,
  event: number,
  atMs: number,
  { boot = true }: Scenario,
): Omit<Scene, 'lastFiredAt'> {
  const { state, clock, inputs } = simulation;
  const levels = new Map(state.levels);
  const signals = inputs.filter((input) => input.atMs === atMs).map(({ signal }) => signal);
  if (atMs === 0 && boot) signals.unshift({ type: 'boot', id: 0, status: 'trigger' });
  const changes = signals.flatMap((signal): Change | [] => applySignal(levels, signal, true) ?? []);
  // At the very start nothing is loaded yet, and the event is as fresh as it can be.
  const live = eventIn(
    state.files.find(({ name }) => name === file.name),
    event,
  );
  const fresh = { ...(eventIn(file, event) as EventState), phase: 'armed' as const, delayEndMs: -Infinity };
  return {
    file,
    state: { ...(live ?? fresh) },
    atMs,
    levels,
    changes,
    clock,
    supportedVersion: state.supportedVersion,
  };
}

/** Whether the event is waiting, or has a run going from earlier. */
function standingOf(
  { state }: Simulation,
  name: string,
  event: number,
  now: readonly TraceEntry[],
): Reason[] {
  const file = state.files.find((loaded) => loaded.name === name);
  const own = eventIn(file, event);
  if (!file || !own) return [];
  const verdict = admission(file, own);
  if (own.waiting && 'reason' in verdict)
    return [
      { code: 'waiting', message: `It waits (trylater 1): ${verdict.reason}.`, holders: verdict.holders },
    ];
  return file.runs
    .filter(
      ({ id, plan }) => plan === own.plan && !now.some(({ run, position }) => run === id && position === 0),
    )
    .map(({ plan, position }) => ({
      code: 'running',
      message: `An earlier run is still going: ${plan.event.processes[position] ?? ''}`,
    }));
}

function obstacleOf({ reason = '', holders }: TraceEntry): Reason {
  const code = reason.startsWith('no free slot') ? 'no-slot' : 'previous-run';
  return { code, holders, message: `It is skipped: ${reason}. With trylater 1 it would wait.` };
}

/** A run from its first process to its end. */
function storyOf(start: TraceEntry, entries: readonly TraceEntry[], clock: WallClock): Reason[] {
  const own = entries.filter(({ run }) => run === start.run);
  const last = own[own.length - 1];
  const starts = own
    .filter(({ kind }) => kind === 'start')
    .map(({ at, process = '' }): Reason => ({
      code: 'started',
      message: `At ${clock.time(at)} it starts ${process}`,
    }));
  return last && last.kind !== 'start' ? [...starts, ending(last, clock)] : starts;
}

function ending({ at, kind, reason = '' }: TraceEntry, clock: WallClock): Reason {
  if (kind === 'terminate')
    return { code: 'terminated', message: `At ${clock.time(at)} its run is terminated: ${reason}.` };
  return { code: 'finished', message: `At ${clock.time(at)} its run ends.` };
}
