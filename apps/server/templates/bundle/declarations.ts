import { variableTypeOf, type VariableDeclaration, type VariableType } from '#contracts';

export type TypedValue = string | number | boolean;

const TRUE = /^(true|yes|on|1)$/i;
const FORMS: Record<Exclude<VariableType, 'string'>, { pattern: RegExp; wanted: string }> = {
  integer: { pattern: /^[+-]?\d{1,15}$/, wanted: 'a whole number' },
  number: { pattern: /^[+-]?\d{1,15}(\.\d{1,6})?$/, wanted: 'a number, with a point for decimals' },
  boolean: { pattern: /^(true|yes|on|1|false|no|off|0)$/i, wanted: 'true or false' },
  time: {
    pattern: /^([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?$/,
    wanted: 'a time of day, such as 08:30 or 17:45:30',
  },
  host: {
    pattern: /^(\w[\w.-]{0,252}|[\da-f]*:[\da-f]*:[\da-f:.]*)$/i,
    wanted: 'a host name or an IP address',
  },
  url: {
    pattern: /^(https?|ftps?):\/\/[^\s/]\S*$/i,
    wanted: 'a URL that starts with http://, https:// or ftp://',
  },
};

/** A value as its declaration types it, or what it should have been. `wanted` never quotes the value. */
export function typedValue(
  declaration: VariableDeclaration,
  text: string,
): { value: TypedValue } | { wanted: string } {
  // An empty default makes a variable optional, whatever its type.
  if (text === '' && declaration.default === '') return { value: '' };
  const type = variableTypeOf(declaration);
  if (type !== 'string' && !FORMS[type].pattern.test(text.trim())) return { wanted: FORMS[type].wanted };

  const value = convert(type, text);
  const { min = -Infinity, max = Infinity, choices } = declaration;
  if (choices && !choices.some((choice) => convert(type, String(choice)) === value)) {
    return { wanted: `one of ${choices.join(', ')}` };
  }
  const [measure, unit] =
    typeof value === 'number' ? [value, ''] : [String(value).length, ' characters long'];
  if (measure < min) return { wanted: `at least ${min}${unit}` };
  return measure > max ? { wanted: `at most ${max}${unit}` } : { value };
}

function convert(type: VariableType, text: string): TypedValue {
  if (type === 'string') return text;
  const trimmed = text.trim();
  if (type === 'integer' || type === 'number') return Number(trimmed);
  if (type === 'boolean') return TRUE.test(trimmed);
  if (type !== 'time') return trimmed;
  const [hour = '', minute = '', second = '00'] = trimmed.split(':');
  return `${hour.padStart(2, '0')}:${minute}:${second}`;
}

/** Something to check a template with when there is no camera and no default. */
export function sampleValue(declaration: VariableDeclaration): TypedValue {
  const { choices, min = -Infinity, max = Infinity } = declaration;
  const type = variableTypeOf(declaration);
  if (choices?.[0] !== undefined) return convert(type, String(choices[0]));
  const number = Math.min(Math.max(1, Math.ceil(min)), max);
  const samples = {
    string: '1',
    boolean: true,
    time: '12:00:00',
    host: '127.0.0.1',
    url: 'http://127.0.0.1/',
  };
  return type === 'integer' || type === 'number' ? number : samples[type];
}
