import { logWords, type LogQuery, type LogTextField } from '#contracts';

export type CameraTerm = Extract<LogQuery, { type: 'label' | 'field' }>;
/** The keys of the cameras that each `camera:` and `label.` term of a query stands for. */
export type CameraKeys = ReadonlyMap<LogQuery, readonly number[]>;

/** Past this many cameras, asking the word index for each costs more than it saves. */
const MOST_CAMERA_TERMS = 200;
const LAST_INDEXED_LEVEL = 4;
const MARKS: Partial<Record<LogTextField, string>> = { kind: '#k', file: '#f', template: '#t', run: '#r' };

/** The expression of the index `entry_terms`. */
export const TERMS =
  'logs.terms(words, hour, camera, level, source, kind, file, template, run, event, exit_code, rollout)';

/** The values of a statement. No text of a user's is ever part of the SQL. */
export class Parameters {
  readonly values: unknown[] = [];

  add(value: unknown): string {
    return `$${this.values.push(value)}`;
  }
}

/** As `lower` does in the collation "C". */
const lowerAscii = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

export function likePattern(pieces: readonly string[]): string {
  return pieces.map((piece) => piece.replace(/[\\%_]/g, '\\$&')).join('%');
}

export function cameraTerms(query: LogQuery): CameraTerm[] {
  if ('parts' in query) return query.parts.flatMap(cameraTerms);
  if (query.type === 'not') return cameraTerms(query.part);
  return query.type === 'label' || (query.type === 'field' && query.field === 'camera') ? [query] : [];
}

/** The query as a condition on an entry. It decides alone, with or without the word index. */
export function conditionOf(query: LogQuery, cameras: CameraKeys, parameters: Parameters): string {
  const keys = cameras.get(query);
  if (keys) return `camera = ANY(${parameters.add(keys)}::int[])`;
  switch (query.type) {
    case 'and':
    case 'or': {
      const parts = query.parts.map((part) => conditionOf(part, cameras, parameters));
      return parts.length === 0 ? 'true' : `(${parts.join(` ${query.type} `)})`;
    }
    case 'not':
      return `((${conditionOf(query.part, cameras, parameters)}) IS NOT TRUE)`;
    case 'text': {
      const words = logWords(query.text);
      return words === ''
        ? `strpos(message, ${parameters.add(query.text)}) > 0`
        : `strpos(words, ${parameters.add(` ${words}${query.prefix ? '' : ' '}`)}) > 0`;
    }
    case 'field':
      return `lower(${query.field}) LIKE ${parameters.add(lowerAscii(likePattern(query.pattern)))}`;
    case 'range': {
      const [min, max] = [query.min, query.max].map((bound) => `${parameters.add(bound)}::bigint`);
      return `${query.field === 'exit' ? 'exit_code' : query.field} BETWEEN ${min ?? ''} AND ${max ?? ''}`;
    }
    case 'label':
      throw new Error(`The cameras of label.${query.key} were not looked up.`);
  }
}

const term = (text: string, prefix = false): string =>
  `'${text.replace(/['\\]/g, '$&$&')}'${prefix ? ':*' : ''}`;

export function anyTerm(mark: string, numbers: readonly number[]): string {
  return numbers.length === 0
    ? term('#')
    : `(${numbers.map((number) => term(`${mark}${number}`)).join('|')})`;
}

export const numbersFrom = (first: number, last: number): number[] =>
  Array.from({ length: Math.max(0, last - first + 1) }, (_, index) => first + index);

function wordTerms(text: string, prefix: boolean): string | null {
  const words = logWords(text).split(' ');
  if (words[0] === '') return null;
  return `(${words.map((word, index) => term(word, prefix && index === words.length - 1)).join('&')})`;
}

function fieldTerms(field: LogTextField, [start = '', ...rest]: readonly string[]): string | null {
  const prefix = rest.length > 0;
  const value = lowerAscii(start);
  // Cut short, other text may give other words than it does whole.
  if (field === 'tag') return prefix && /[^ -~]/.test(start) ? null : wordTerms(start, prefix);
  if (field === 'source') return prefix || value === 'agent' ? null : term(`#s${value.slice(0, 255)}`);
  return value === '' || value.length > 255 ? null : term(`${MARKS[field] ?? ''}${value}`, prefix);
}

/**
 * A tsquery that every matching entry meets, and as few others as may be. Null if the word index cannot
 * narrow the search, as with a bare `-word`.
 */
export function termsOf(query: LogQuery, cameras: CameraKeys): string | null {
  const keys = cameras.get(query);
  if (keys) return keys.length > MOST_CAMERA_TERMS ? null : anyTerm('#c', keys);
  switch (query.type) {
    case 'and':
    case 'or': {
      const parts = query.parts.map((part) => termsOf(part, cameras)).filter((part) => part !== null);
      if (parts.length === 0 || (query.type === 'or' && parts.length < query.parts.length)) return null;
      return `(${parts.join(query.type === 'and' ? '&' : '|')})`;
    }
    case 'text':
      return wordTerms(query.text, query.prefix);
    case 'field':
      return fieldTerms(query.field, query.pattern);
    case 'range': {
      const { field, min, max } = query;
      if (field === 'level') return max > LAST_INDEXED_LEVEL ? null : anyTerm('#l', numbersFrom(min, max));
      if (field === 'exit') return min > 0 || max < 0 ? term('#x') : null;
      const mark = field === 'event' ? '#e' : '#o';
      return min === max ? term(`${mark}${min}`) : term(mark, true);
    }
    case 'not':
    case 'label':
      return null;
  }
}

/** Roughly the entries that the word index would hand over: it knows neither the order of words nor `-word`. */
export function candidatesOf(query: LogQuery): LogQuery {
  if ('parts' in query) return { type: query.type, parts: query.parts.map(candidatesOf) };
  if (query.type === 'not') return { type: 'and', parts: [] };
  if (query.type !== 'text') return query;
  const words = logWords(query.text).split(' ').filter(Boolean);
  const parts = words.map((text, index) => ({
    ...query,
    text,
    prefix: query.prefix && index === words.length - 1,
  }));
  return { type: 'and', parts };
}

/** Whether entries of that camera can match, going by the query's cameras and labels alone. */
export function mayConcern(query: LogQuery, isAmong: (term: LogQuery) => boolean | undefined): boolean {
  const matches = (part: LogQuery): boolean | undefined => {
    if ('parts' in part) {
      const results = part.parts.map(matches);
      const decisive = part.type === 'or';
      if (results.includes(decisive)) return decisive;
      return results.includes(undefined) ? undefined : !decisive;
    }
    if (part.type !== 'not') return isAmong(part);
    const inner = matches(part.part);
    return inner === undefined ? undefined : !inner;
  };
  return matches(query) !== false;
}
