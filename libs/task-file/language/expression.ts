import { quoted } from '../findings.ts';
import type { Expression } from './model.ts';

const MAX_DEPTH = 32;

export type ParsedExpression =
  | { expression: Expression; /** `and` and `or` meet without brackets. */ mixed: boolean }
  | { mistake: string; cure: string };

class ExpressionMistake extends Error {
  constructor(
    message: string,
    readonly cure = 'Join conditions with and, or, not and brackets, as in (c0 or c1) and not c2.',
  ) {
    super(message);
  }
}

/** `not` binds tightest, then `and`, then `or`. */
export function parseExpression(text: string): ParsedExpression {
  const tokens = text.match(/[()]|[^\s()]+/g) ?? [];
  let position = 0;
  let mixed = false;

  function take(token: string): boolean {
    if (tokens[position] !== token) return false;
    position++;
    return true;
  }

  function alternatives(depth: number): Expression {
    const groups: Expression[][] = [];
    do {
      const group = [operand(depth)];
      while (take('and')) group.push(operand(depth));
      groups.push(group);
    } while (take('or'));
    if (groups.length > 1 && groups.some((group) => group.length > 1)) mixed = true;
    return joined(
      'or',
      groups.map((group) => joined('and', group)),
    );
  }

  function operand(depth: number): Expression {
    if (depth > MAX_DEPTH) throw new ExpressionMistake(`it is nested past the limit of ${MAX_DEPTH} levels`);
    if (take('not')) return { op: 'not', operand: operand(depth + 1) };
    if (take('(')) {
      const inner = alternatives(depth + 1);
      if (!take(')')) throw unexpected(tokens[position], 'a closing bracket');
      return inner;
    }
    const token = tokens[position++];
    if (token === undefined || !/^c\d{1,10}$/.test(token)) throw unexpected(token, 'a condition such as c0');
    return { op: 'condition', id: Number(token.slice(1)) };
  }

  try {
    const expression = alternatives(0);
    if (position < tokens.length) throw unexpected(tokens[position], '"and" or "or"');
    return { expression, mixed };
  } catch (error) {
    if (error instanceof ExpressionMistake) return { mistake: error.message, cure: error.cure };
    throw error;
  }
}

function joined(op: 'and' | 'or', operands: Expression[]): Expression {
  return operands.length === 1 && operands[0] ? operands[0] : { op, operands };
}

function unexpected(token: string | undefined, wanted: string): ExpressionMistake {
  if (token === undefined) return new ExpressionMistake(`it ends where ${wanted} should follow`);
  const message = `${quoted(token)} stands where ${wanted} should`;
  const meant = token
    .toLowerCase()
    .replace(/^\d/, 'c$&')
    .replace(/^&+$/, 'and')
    .replace(/^\|+$/, 'or')
    .replace(/^! ?/, 'not ');
  const isRespelt = meant !== token && /^(and|or|not ?|(not )?c\d{1,10})$/.test(meant);
  return new ExpressionMistake(message, isRespelt ? `Write ${meant.trim()}.` : undefined);
}

export function printExpression(expression: Expression): string {
  const inner = (part: Expression): string =>
    'operands' in part ? `(${printExpression(part)})` : printExpression(part);
  if (expression.op === 'condition') return `c${expression.id}`;
  if (expression.op === 'not') return `not ${inner(expression.operand)}`;
  return expression.operands.map(inner).join(` ${expression.op} `);
}

/** The conditions that an expression names, each once. */
export function conditionIds(expression: Expression | undefined, found = new Set<number>()): Set<number> {
  if (!expression) return found;
  if (expression.op === 'condition') found.add(expression.id);
  else if (expression.op === 'not') conditionIds(expression.operand, found);
  else for (const operand of expression.operands) conditionIds(operand, found);
  return found;
}
