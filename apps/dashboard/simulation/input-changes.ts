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
export interface Stretch {
  from: number;
  to: number;
}

const isOf =
  (input: Input) =>
  (change: Changes[number]): boolean =>
    change.type === input.type && change.id === input.id;

/** When it is active. A pulse is a stretch of no length. `changes` are in order. */
export function activeStretches(changes: Changes, input: Input): Stretch[] {
  const stretches: Stretch[] = [];
  for (const { at, status } of changes.filter(isOf(input))) {
    const open = stretches.findLast(({ to }) => to === Infinity);
    if (isPulseType(input.type)) stretches.push({ from: at, to: at });
    else if (status !== RESTING_STATUS && !open) stretches.push({ from: at, to: Infinity });
    else if (status === RESTING_STATUS && open) open.to = at;
  }
  return stretches;
}

export function isActiveAt(changes: Changes, input: Input, at: number): boolean {
  return activeStretches(changes, input).some(({ from, to }) => from === at || (from < at && at < to));
}

function withStretches(changes: Changes, input: Input, stretches: readonly Stretch[]): Changes {
  const { type, id, active } = input;
  const own = stretches.flatMap(({ from, to }) => [
    { at: from, type, id, status: active },
    ...(to > from && to < Infinity ? [{ at: to, type, id, status: RESTING_STATUS }] : []),
  ]);
  return [...changes.filter((change) => !isOf(input)(change)), ...own].sort((a, b) => a.at - b.at);
}

/** Makes a level input active, or not, for a stretch, and leaves it as it was before and after. */
export function held(changes: Changes, input: Input, stretch: Stretch, isActive: boolean): Changes {
  const old = activeStretches(changes, input);
  const before = old.map(({ from, to }) => ({ from, to: Math.min(to, stretch.from) }));
  const after = old.map(({ from, to }) => ({ from: Math.max(from, stretch.to), to }));
  const merged: Stretch[] = [];
  for (const { from, to } of [...before, ...(isActive ? [stretch] : []), ...after].filter(
    (part) => part.from < part.to,
  )) {
    const last = merged.at(-1);
    if (last?.to === from) last.to = to;
    else merged.push({ from, to });
  }
  return withStretches(changes, input, merged);
}

/** Switches an input from this moment until its next change. A pulse is added, or taken away. */
export function toggled(changes: Changes, input: Input, at: number): Changes {
  const isActive = isActiveAt(changes, input, at);
  if (isPulseType(input.type)) {
    const others = activeStretches(changes, input).filter(({ from }) => from !== at);
    return withStretches(changes, input, isActive ? others : [...others, { from: at, to: at }]);
  }
  const to = changes.filter(isOf(input)).find((change) => change.at > at)?.at ?? Infinity;
  return held(changes, input, { from: at, to }, !isActive);
}
