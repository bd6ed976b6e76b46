import {
  analyseTaskFile,
  conditionIds,
  isPulseType,
  printExpression,
  readTaskFile,
  type Condition,
} from '#task-file';
import { scheduleAt } from '../core/detect.ts';
import { conditionTrigger, inputKey, levelOf, type Change, type Levels } from '../core/inputs.ts';
import type { EventState, FileState } from '../core/state.ts';
import type { WallClock } from './wall-clock.ts';
import { nextOpening } from './windows.ts';

export interface Reason {
  code:
    | 'file-skipped'
    | 'event-ignored'
    | 'maxprocess-sum'
    | 'out-of-schedule'
    | 'condition-false'
    | 'in-delay'
    | 'once-only'
    | 'once-per-interval'
    | 'between-detections'
    | 'fired'
    | 'no-slot'
    | 'previous-run'
    | 'waiting'
    | 'started'
    | 'running'
    | 'terminated'
    | 'finished';
  message: string;
  /** With `in-delay` and `out-of-schedule`: the wall-clock time at which that ends. */
  until?: string;
  /** With `condition-false` and `fired`: each condition that the event names. */
  conditions?: { id: number; holds: boolean; inputs: string }[];
  /** With `no-slot`, `previous-run` and `waiting`: the events whose runs are in the way. */
  holders?: readonly number[];
}

/** An event just before a detection, with the inputs of that instant applied. */
export interface Scene {
  file: FileState;
  state: EventState;
  atMs: number;
  levels: Levels;
  changes: readonly Change[];
  clock: WallClock;
  supportedVersion: string;
  lastFiredAt: number | undefined;
}

/** Everything that keeps an event from firing in a scene. */
export function hindrances(scene: Scene): Reason[] {
  const { state, atMs, clock, levels, changes, lastFiredAt } = scene;
  const { event, trigger } = state.plan;
  const second = Math.floor(clock.wallMs(atMs) / 1000);
  const inSchedule = scheduleAt(state, second).holds;
  const isTrue = trigger(levels, changes);
  const fired = `It fired at ${clock.time(lastFiredAt ?? 0)}`;
  const reasons: Reason[] = [];

  if (state.phase === 'spent')
    reasons.push({ code: 'once-only', message: `${fired}, and delay -1 means once only.` });
  if (state.phase === 'latched' && (event.schedule ? inSchedule : isTrue)) {
    const release = event.schedule
      ? 'its schedule has been left and entered again'
      : event.condition
        ? 'its condition has been false'
        : 'the engine restarts';
    reasons.push({
      code: 'once-per-interval',
      message: `${fired}, and with delay -2 it does not fire again until ${release}.`,
    });
  }
  if (atMs < state.delayEndMs) {
    const until = clock.time(state.delayEndMs / 1000);
    const loss = isTrue && !trigger(levels, []) ? ' The edge or pulse at this moment is lost.' : '';
    reasons.push({
      code: 'in-delay',
      until,
      message: `${fired}, and is in its delay of ${event.delay} s until ${until}.${loss}`,
    });
  }
  if (event.schedule && !inSchedule) {
    const until = nextOpening(state, second) ?? undefined;
    const name = `${event.schedule.inverted ? '!' : ''}${event.schedule.id}`;
    reasons.push({
      code: 'out-of-schedule',
      until,
      message: `It is out of its schedule ${name}, which ${until ? `next holds at ${until}` : 'never holds'}.`,
    });
  }
  if (!isTrue) reasons.push({ code: 'condition-false', ...conditionAccount(scene, 'false') });
  return reasons;
}

export function conditionAccount(
  scene: Scene,
  verdict: 'true' | 'false',
): Pick<Reason, 'message' | 'conditions'> {
  const { file, state, levels, changes, supportedVersion } = scene;
  const { condition: expression } = state.plan.event;
  if (!expression) return { message: 'It has no condition.' };
  const named = conditionIds(expression);
  const conditions = (readTaskFile(file.bytes, { supportedVersion }).file?.conditions ?? [])
    .filter(({ id }) => named.has(id))
    .map((condition) => ({
      id: condition.id,
      holds: conditionTrigger(condition)(levels, changes),
      inputs: describeInputs(condition, scene),
    }));
  const parts = conditions
    .map(({ id, holds, inputs }) => `c${id} is ${String(holds)} (${inputs})`)
    .join(', ');
  const message =
    expression.op === 'condition'
      ? `Its condition ${parts}.`
      : `Its condition ${printExpression(expression)} is ${verdict}: ${parts}.`;
  return { message, conditions };
}

function describeInputs({ type, statuses }: Condition, { levels, changes }: Scene): string {
  const accounts = statuses.map(({ input, from, status }) => {
    const key = inputKey(type, input);
    const happened = changes.some(
      (change) => change.key === key && change.from === from && change.status === status,
    );
    if (isPulseType(type)) return `${key} ${happened ? 'pulses' : 'does not pulse'} at this moment`;
    const level = levelOf(levels, key);
    if (from === undefined) return `${key} is ${level}`;
    return happened
      ? `${key} goes from ${from} to ${status}`
      : `${key} is ${level}, with no edge ${from}~${status} at this moment`;
  });
  return [...new Set(accounts)].join('; ');
}

/** Why the engine has thrown an event out. Empty if the file never had it. */
export function rejections(
  { bytes, name, maxProcess }: FileState,
  eventId: number,
  supportedVersion: string,
): Reason[] {
  const { report, fatal, tree } = analyseTaskFile(bytes, { supportedVersion });
  const element = tree?.root.children.find(
    (node) =>
      node.kind === 'element' &&
      node.name === 'event' &&
      node.attributes.some(
        (attribute) => attribute.name === 'id' && attribute.value.trim() === String(eventId),
      ),
  );
  if (maxProcess === 0 && fatal && (element ?? !tree)) {
    return [
      {
        code: 'file-skipped',
        message: `The engine skips all of ${name}. Line ${fatal.line}: ${fatal.message}`,
      },
    ];
  }
  return report.findings
    .filter(
      ({ severity, start }) =>
        severity === 'error' && element && start >= element.start && start < element.end,
    )
    .map(({ line, message }) => ({
      code: 'event-ignored',
      message: `The engine ignores this event. Line ${line}: ${message}`,
    }));
}
