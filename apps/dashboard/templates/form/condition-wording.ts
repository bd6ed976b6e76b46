import { eventType, type Condition, type Expression } from '#task-file';

const LEVELS = {
  'normal~trigger': 'becomes active',
  'trigger~normal': 'returns to normal',
  trigger: 'is active',
  normal: 'is normal',
};

const TYPES = new Map<string, { name: string; statuses: Record<string, string> }>([
  [
    'motion',
    {
      name: 'Motion in window',
      statuses: {
        'normal~trigger': 'starts',
        'trigger~normal': 'stops',
        trigger: 'is detected',
        normal: 'is not detected',
      },
    },
  ],
  ['di', { name: 'Digital input', statuses: LEVELS }],
  ['do', { name: 'Digital output', statuses: LEVELS }],
  ['visignal', { name: 'Video signal', statuses: { loss: 'is lost' } }],
  ['boot', { name: 'The camera', statuses: { trigger: 'has just started' } }],
]);

export const TYPE_CHOICES = [...TYPES].map(([type, { name }]) => [type, name] as const);

export function statusChoices(type: string): [string, string][] {
  return Object.entries(TYPES.get(type)?.statuses ?? LEVELS);
}

/** The status itself if the type has it, or else the type's first. */
export function statusFor(type: string, status: string): string {
  const known = statusChoices(type).map(([value]) => value);
  return known.includes(status) && !eventType(type)?.pulse ? status : (known[0] ?? status);
}

/** `Digital input 0`. */
export function inputName(type: string, input: number | string): string {
  return `${TYPES.get(type)?.name ?? type}${type === 'boot' ? '' : ` ${input}`}`;
}

export function testText(type: string, input: number | string, status: string): string {
  return `${inputName(type, input)} ${statusChoices(type).find(([value]) => value === status)?.[1] ?? status}`;
}

/** An event's condition in words, beginning in lower case. */
export function expressionText(
  expression: Expression,
  conditions: readonly Condition[],
  isInner = false,
): string {
  if (expression.op === 'not') return `not (${expressionText(expression.operand, conditions)})`;
  const parts =
    expression.op === 'condition'
      ? conditions
          .filter(({ id }) => id === expression.id)
          .flatMap(({ type, statuses }) =>
            statuses.map(({ input, from, status }) =>
              testText(type, input, from ? `${from}~${status}` : status).toLowerCase(),
            ),
          )
      : expression.operands.map((operand) => expressionText(operand, conditions, true));
  const text = parts.join(expression.op === 'and' ? ' and ' : ' or ');
  return isInner && parts.length > 1 ? `(${text})` : text;
}
