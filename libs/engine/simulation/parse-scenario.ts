import { closestWord, EVENT_TYPES, eventType, suggestion } from '#task-file';
import { EXPECTATION_KINDS, type Scenario } from './scenario.ts';
import { parseWallTime, SimulationError } from './wall-clock.ts';

/** Checks a value, and adds what is wrong with it to `mistakes`. */
type Rule = (value: unknown, place: string, mistakes: string[]) => void;

const MAX_SECONDS = 10 * 366 * 86_400;
const MAX_LISTED = 20;
/** Keys that any object may carry for its reader's sake. */
const NOTE_KEYS = /^([$_].*|description|comment|note|name|title)$/;

/** Checks a scenario that came from JSON. Throws a `SimulationError` that lists every mistake. */
export function parseScenario(json: unknown): Scenario {
  const mistakes: string[] = [];
  scenarioRule()(json, '', mistakes);
  if (mistakes.length > 0) {
    const more = mistakes.length > MAX_LISTED ? [`And ${mistakes.length - MAX_LISTED} more.`] : [];
    throw new SimulationError([...mistakes.slice(0, MAX_LISTED), ...more].join('\n'));
  }
  return { timeZone: 'UTC', inputs: [], ...(json as Pick<Scenario, 'start' | 'seconds'>) };
}

function scenarioRule(): Rule {
  const text = must('text', (value) => typeof value === 'string' && value !== '');
  const seconds = must('a number of seconds from 0', isSeconds);
  const whole = must('a whole number from 0', (value) => Number.isInteger(value) && Number(value) >= 0);
  const wallTime = must(
    'a wall-clock time with no zone, such as "2026-03-02T08:30:00"',
    (value) => typeof value === 'string' && parseWallTime(value) !== null,
  );
  const time = must(
    'seconds from the start, or a wall-clock time',
    (value) => isSeconds(value) || typeof value === 'string',
  );
  const word = must('one plain word', (value) => typeof value === 'string' && /^[\w-]+$/.test(value));
  const signal = { type: word, id: whole, status: word };
  const kind = must(`one of ${EXPECTATION_KINDS.join(', ')}`, (value) =>
    EXPECTATION_KINDS.some((known) => known === value),
  );

  return object(
    {
      start: wallTime,
      seconds: must(
        `a number of seconds above 0, and at most ${MAX_SECONDS} (ten years)`,
        (value) => isSeconds(value) && Number(value) >= 0.001,
      ),
    },
    {
      timeZone: text,
      runSeconds: (value, place, mistakes) => {
        if (!isObject(value)) mistakes.push(`${place} must be an object of program paths and seconds.`);
        else
          for (const [path, length] of Object.entries(value))
            seconds(length, `${place}[${JSON.stringify(path)}]`, mistakes);
      },
      inputs: list(object({ at: seconds, ...signal }, {}, checkSignal)),
      levels: list(object(signal, {}, checkSignal)),
      clock: list(object({ at: seconds, to: wallTime }, {})),
      boot: must('true or false', (value) => typeof value === 'boolean'),
      expect: list(
        object(
          { event: whole },
          {
            file: text,
            kind,
            process: text,
            at: time,
            from: time,
            to: time,
            count: whole,
            min: whole,
            max: whole,
          },
          checkExpectation,
        ),
      ),
    },
  );
}

function isSeconds(value: unknown): boolean {
  return typeof value === 'number' && value >= 0 && value <= MAX_SECONDS;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function must(wanted: string, test: (value: unknown) => boolean): Rule {
  return (value, place, mistakes) => {
    if (value === undefined) mistakes.push(`${place} is missing: it must be ${wanted}.`);
    else if (!test(value)) {
      const found =
        typeof value === 'object' && value !== null
          ? 'a list or an object'
          : JSON.stringify(value).slice(0, 60);
      mistakes.push(`${place} is ${found}, but must be ${wanted}.`);
    }
  };
}

function list(item: Rule): Rule {
  return (value, place, mistakes) => {
    if (!Array.isArray(value)) mistakes.push(`${place} must be a list.`);
    else value.forEach((entry, index) => item(entry, `${place}[${index}]`, mistakes));
  };
}

function object(
  required: Record<string, Rule>,
  optional: Record<string, Rule>,
  together?: (value: Record<string, unknown>, place: string) => string | null,
): Rule {
  const rules = Object.entries({ ...required, ...optional });
  const keys = rules.map(([key]) => key);
  return (value, place, mistakes) => {
    if (!isObject(value)) {
      mistakes.push(`${place || 'A scenario'} must be an object with ${Object.keys(required).join(', ')}.`);
      return;
    }
    const before = mistakes.length;
    const prefix = place && `${place}.`;
    for (const [key, rule] of rules)
      if (key in required || value[key] !== undefined) rule(value[key], prefix + key, mistakes);
    for (const key of Object.keys(value)) {
      if (!keys.includes(key) && !NOTE_KEYS.test(key))
        mistakes.push(`${prefix}${key.slice(0, 60)} is not known. ${suggestion(key, keys)}`);
    }
    const clash = mistakes.length === before && together?.(value, place);
    if (clash) mistakes.push(clash);
  };
}

function checkSignal(signal: Record<string, unknown>, place: string): string | null {
  const name = String(signal.type);
  const type = eventType(name);
  if (!type) {
    // Later firmware has further types, such as `vi`, so only a near miss of a long name or of case is refused.
    const meant = closestWord(
      name,
      EVENT_TYPES.map((known) => known.name),
    );
    return meant !== undefined && (meant.length > 2 || meant === name.toLowerCase())
      ? `${place}.type is "${name}". Did you mean ${meant}?`
      : null;
  }
  if (type.statuses.includes(String(signal.status))) return null;
  return `${place}.status is ${JSON.stringify(signal.status)}, but for ${name} it must be ${type.statuses.join(' or ')}.`;
}

function checkExpectation(expectation: Record<string, unknown>, place: string): string | null {
  const has = (key: string): boolean => expectation[key] !== undefined;
  if (has('at') && (has('from') || has('to'))) return `${place} may have at, or from and to, but not both.`;
  return has('count') && (has('min') || has('max'))
    ? `${place} may have count, or min and max, but not both.`
    : null;
}
