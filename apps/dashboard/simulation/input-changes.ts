import type { Scenario } from '#engine';
import { isPulseType, RESTING_STATUS } from '#task-file';

type Changes = Scenario['inputs'];

export interface Input {
  type: string;
  id: number;
  /** Its status when it is not at rest. */
  active: string;
}

/** In seconds from the start. */
export interface Interval {
  from: number;
  to: number;
}

const isOf =
  (input: Input) =>
  (change: Changes[number]): boolean =>
    change.type === input.type && change.id === input.id;

/** When it is active. A pulse is a stretch of no length. `changes` are in order. */
export function activeIntervals(changes: Changes, input: Input): Interval[] {
  const intervals: Interval[] = [];
  for (const { at, status } of changes.filter(isOf(input))) {
    const open = intervals.findLast(({ to }) => to === Infinity);
    if (isPulseType(input.type)) intervals.push({ from: at, to: at });
    else if (status !== RESTING_STATUS && !open) intervals.push({ from: at, to: Infinity });
    else if (status === RESTING_STATUS && open) open.to = at;
  }
  return intervals;
}

export function isActiveAt(changes: Changes, input: Input, at: number): boolean {
  return activeIntervals(changes, input).some(({ from, to }) => from === at || (from < at && at < to));
}

function withIntervals(changes: Changes, input: Input, intervals: readonly Interval[]): Changes {
  const { type, id, active } = input;
  const own = intervals.flatMap(({ from, to }) => [
    { at: from, type, id, status: active },
    ...(to > from && to < Infinity ? [{ at: to, type, id, status: RESTING_STATUS }] : []),
  ]);
  return [...changes.filter((change) => !isOf(input)(change)), ...own].sort((a, b) => a.at - b.at);
}

/** Makes a level input active, or not, for a stretch, and leaves it as it was before and after. */
export function withInputSet(changes: Changes, input: Input, interval: Interval, isActive: boolean): Changes {
  const old = activeIntervals(changes, input);
  const before = old.map(({ from, to }) => ({ from, to: Math.min(to, interval.from) }));
  const after = old.map(({ from, to }) => ({ from: Math.max(from, interval.to), to }));
  const merged: Interval[] = [];
  for (const { from, to } of [...before, ...(isActive ? [interval] : []), ...after].filter(
    (part) => part.from < part.to,
  )) {
    const last = merged.at(-1);
    if (last?.to === from) last.to = to;
    else merged.push({ from, to });
  }
  return withIntervals(changes, input, merged);
}

/** Switches an input from this moment until its next change. A pulse is added, or taken away. */
export function toggled(changes: Changes, input: Input, at: number): Changes {
  const isActive = isActiveAt(changes, input, at);
  if (isPulseType(input.type)) {
    const others = activeIntervals(changes, input).filter(({ from }) => from !== at);
    return withIntervals(changes, input, isActive ? others : [...others, { from: at, to: at }]);
  }
  const to = changes.filter(isOf(input)).find((change) => change.at > at)?.at ?? Infinity;
  return withInputSet(changes, input, { from: at, to }, !isActive);
}
