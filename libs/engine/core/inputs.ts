import { isPulseType, RESTING_STATUS, type Condition, type Expression, type StatusTest } from '#task-file';
import type { Signal } from '../protocol.ts';

/** The status of each input that is not at rest. */
export type Levels = Map<string, string>;

/** What happened to an input in this instant. A pulse has no `from`, and a bare change of level neither. */
export interface Change {
  key: string;
  from?: string;
  status?: string;
}

export type Trigger = (levels: Levels, changes: readonly Change[]) => boolean;

export const NO_CHANGES: readonly Change[] = [];

export function inputKey(type: string, id: number): string {
  return `${type} ${id}`;
}

export function levelOf(levels: Levels, key: string): string {
  return levels.get(key) ?? RESTING_STATUS;
}

/** Records a signal. Returns null if it repeats the input's level. */
export function applySignal(levels: Levels, { type, id, status }: Signal, isEdge: boolean): Change | null {
  const key = inputKey(type, id);
  if (isPulseType(type)) return isEdge ? { key, status } : null;
  const from = levelOf(levels, key);
  if (from === status) return null;
  if (status === RESTING_STATUS) levels.delete(key);
  else levels.set(key, status);
  return isEdge ? { key, from, status } : { key };
}

export function statusTrigger(type: string, { input, from, status }: StatusTest): Trigger {
  const key = inputKey(type, input);
  if (from === undefined && !isPulseType(type)) return (levels) => levelOf(levels, key) === status;
  return (_, changes) =>
    changes.some((change) => change.key === key && change.from === from && change.status === status);
}

export function conditionTrigger({ type, statuses }: Condition): Trigger {
  return combined(
    'or',
    statuses.map((test) => statusTrigger(type, test)),
  );
}

export function expressionTrigger(
  expression: Expression | undefined,
  conditions: ReadonlyMap<number, Trigger>,
): Trigger {
  if (!expression) return () => true;
  if (expression.op === 'condition') return conditions.get(expression.id) ?? (() => false);
  if (expression.op === 'not') {
    const operand = expressionTrigger(expression.operand, conditions);
    return (levels, changes) => !operand(levels, changes);
  }
  return combined(
    expression.op,
    expression.operands.map((operand) => expressionTrigger(operand, conditions)),
  );
}

function combined(op: 'and' | 'or', parts: readonly Trigger[]): Trigger {
  if (parts.length === 1 && parts[0]) return parts[0];
  const decisive = op === 'or';
  return (levels, changes) => {
    for (const part of parts) if (part(levels, changes) === decisive) return decisive;
    return !decisive;
  };
}
