import { eventType, RESTING_STATUS } from '../language/event-types.ts';
import { conditionIds } from '../language/expression.ts';
import type { Condition, Expression, StatusTest } from '../language/model.ts';

/** An input at one detection: its level, and where it has just come from. A pulse comes from rest. */
interface Moment {
  status: string;
  from?: string;
}

/** Whether an expression can hold while at most this many inputs change at once; null if that is too hard to tell. */
export type Solver = (expression: Expression, maxChanges: number) => boolean | null;

const MAX_INPUTS = 24;
const WORK_PER_QUESTION = 50_000;
const WORK_PER_FILE = 2_000_000;

export function solverFor(all: readonly Condition[]): Solver {
  const conditions = new Map(all.map((condition) => [condition.id, condition]));
  let work = 0;

  return (expression, maxChanges) => {
    if (work > WORK_PER_FILE) return null;
    const limit = work + WORK_PER_QUESTION;
    const named = [...conditionIds(expression)].flatMap((id) => conditions.get(id) ?? []);
    work += named.reduce((total, { statuses }) => total + statuses.length, 0);
    const inputs = possibleMoments(named);
    if (!inputs) return null;
    const chosen = new Map<string, Moment>();

    /** Undefined while it depends on an input that is not yet chosen. */
    function truth(part: Expression): boolean | undefined {
      work++;
      if (part.op === 'not') {
        const inner = truth(part.operand);
        return inner === undefined ? undefined : !inner;
      }
      if (part.op !== 'condition') return combine(part.op === 'or', part.operands.map(truth));
      const { type = '', statuses = [] } = conditions.get(part.id) ?? {};
      work += statuses.length;
      return combine(
        true,
        statuses.map((test) => passes(test, chosen.get(`${type} ${test.input}`))),
      );
    }

    function search(index: number, changesLeft: number): boolean | null {
      const verdict = truth(expression);
      const next = inputs?.[index];
      if (verdict !== undefined || !next) return verdict ?? null;
      const [key, moments] = next;
      for (const moment of moments) {
        if (work > limit) return null;
        if (moment.from !== undefined && changesLeft === 0) continue;
        chosen.set(key, moment);
        const found = search(index + 1, changesLeft - (moment.from === undefined ? 0 : 1));
        if (found !== false) return found;
      }
      chosen.delete(key);
      return false;
    }
    return search(0, maxChanges);
  };
}

function passes({ from, status }: StatusTest, moment: Moment | undefined): boolean | undefined {
  return moment && moment.status === status && (from === undefined || from === moment.from);
}

function combine(decisive: boolean, values: readonly (boolean | undefined)[]): boolean | undefined {
  return values.includes(decisive) ? decisive : values.includes(undefined) ? undefined : !decisive;
}

function possibleMoments(conditions: readonly Condition[]): [string, Moment[]][] | null {
  const inputs = new Map<string, { type: string; input: number; levels: Set<string> }>();
  for (const { type, statuses } of conditions) {
    for (const { input, from, status } of statuses) {
      const key = `${type} ${input}`;
      const levels =
        inputs.get(key)?.levels ??
        new Set([RESTING_STATUS, ...(eventType(type)?.statuses ?? ['another status'])]);
      inputs.set(key, { type, input, levels: levels.add(status).add(from ?? status) });
      if (inputs.size > MAX_INPUTS || levels.size > 8) return null;
    }
  }
  return [...inputs].map(([key, { type, input, levels }]) => {
    const steady = [...levels].map((status): Moment => ({ status }));
    const changing = steady.flatMap(({ status }) =>
      [...levels].filter((from) => from !== status).map((from) => ({ status, from })),
    );
    if (!eventType(type)?.pulse) return [key, [...steady, ...changing]];
    // There is one boot, and its id is 0.
    const pulses =
      type === 'boot' && input !== 0 ? [] : changing.filter(({ from }) => from === RESTING_STATUS);
    return [key, [{ status: RESTING_STATUS }, ...pulses]];
  });
}
