// The search language. This file needs neither Node nor zod, so a query bar can check a query as it is typed.
import { LOG_LEVELS } from './agent/log-levels.ts';

export const LOG_TEXT_FIELDS = ['camera', 'tag', 'kind', 'file', 'template', 'run', 'source'] as const;
export const LOG_NUMBER_FIELDS = ['level', 'event', 'exit', 'rollout'] as const;
export type LogTextField = (typeof LOG_TEXT_FIELDS)[number];
export type LogNumberField = (typeof LOG_NUMBER_FIELDS)[number];

/** A pattern is the literal pieces between its stars. A level is its index in `LOG_LEVELS`. */
export type LogQuery =
  | { type: 'and' | 'or'; parts: LogQuery[] }
  | { type: 'not'; part: LogQuery }
  | { type: 'text'; text: string; prefix: boolean }
  | { type: 'field'; field: LogTextField; pattern: string[] }
  | { type: 'label'; key: string; pattern: string[] }
  | { type: 'range'; field: LogNumberField; min: number; max: number };

export class LogQueryError extends Error {
  /** `position` counts from 0. */
  constructor(
    readonly position: number,
    cure: string,
  ) {
    super(`The query has a mistake at character ${position + 1}: ${cure}.`);
  }
}

interface Value {
  pattern: string[];
  quoted: boolean;
  at: number;
}

const FIELD = new RegExp(
  `^(${[...LOG_TEXT_FIELDS, ...LOG_NUMBER_FIELDS].join('|')}|label\\.[^\\s:()"]+):`,
  'i',
);
const LEVEL_SPELLINGS = new Map([
  ['err', 'error'],
  ['warn', 'warning'],
  ['critical', 'crit'],
  ['emergency', 'emerg'],
]);
/** Phones and word processors curl quotation marks. */
const QUOTED = /^(?:"((?:\\.|[^"\\])*)"|[“„]([^“”"]*)[“”"])(\*?)/s;
const MAX_DEPTH = 20;

function rangeOf(field: LogNumberField, { pattern, at }: Value): LogQuery {
  const [, sign = '', text = ''] = /^([<>]?=?)(.*)$/s.exec(pattern.join('*').toLowerCase()) ?? [];
  const most = field === 'level' ? LOG_LEVELS.length - 1 : Number.MAX_SAFE_INTEGER;
  const least = field === 'level' ? 0 : -most;
  if (sign + text === '*') return { type: 'range', field, min: least, max: most };
  const level = LOG_LEVELS.findIndex((name) => name === (LEVEL_SPELLINGS.get(text) ?? text));
  if (field === 'level' && level < 0) throw new LogQueryError(at, `level is one of ${LOG_LEVELS.join(', ')}`);
  if (field !== 'level' && !/^-?\d{1,15}$/.test(text)) {
    throw new LogQueryError(at, `${field} takes a whole number, as in ${field}:1 or ${field}:>0`);
  }
  const value = field === 'level' ? level : Number(text);
  if (sign === '' || sign === '=') return { type: 'range', field, min: value, max: value };
  const step = sign.endsWith('=') ? 0 : 1;
  // The more severe a level is, the lower its number.
  return sign.startsWith('>') === (field !== 'level')
    ? { type: 'range', field, min: value + step, max: most }
    : { type: 'range', field, min: least, max: value - step };
}

function termOf(field: string | undefined, value: Value): LogQuery {
  const { pattern, quoted, at } = value;
  if (field === undefined) {
    const [text = '', ...rest] = pattern;
    if (rest.join('') !== '') {
      throw new LogQueryError(
        at + text.length,
        'a star goes at the end of a word. Put other stars in quotes',
      );
    }
    if (text === '' && quoted) throw new LogQueryError(at, 'there is nothing between these quotes');
    return text === '' ? { type: 'and', parts: [] } : { type: 'text', text, prefix: rest.length > 0 };
  }
  const textField = LOG_TEXT_FIELDS.find((name) => name === field.toLowerCase());
  if (textField) return { type: 'field', field: textField, pattern };
  const numberField = LOG_NUMBER_FIELDS.find((name) => name === field.toLowerCase());
  return numberField ? rangeOf(numberField, value) : { type: 'label', key: field.slice(6), pattern };
}

function joined(type: 'and' | 'or', parts: LogQuery[]): LogQuery {
  return parts.length === 1 && parts[0] ? parts[0] : { type, parts };
}

class Parser {
  private at = 0;
  private depth = 0;

  constructor(private readonly source: string) {}

  whole(): LogQuery {
    if (this.rest() === '') return { type: 'and', parts: [] };
    const query = this.alternatives(undefined);
    if (this.rest() !== '') throw new LogQueryError(this.at, 'this bracket closes nothing');
    return query;
  }

  /** What is left, past any spaces. */
  private rest(): string {
    const rest = this.source.slice(this.at).trimStart();
    this.at = this.source.length - rest.length;
    return rest;
  }

  private take(pattern: RegExp): boolean {
    const length = pattern.exec(this.rest())?.[0].length ?? 0;
    this.at += length;
    return length > 0;
  }

  /** Inside `field:( … )`, a bare value belongs to that field. */
  private alternatives(field: string | undefined): LogQuery {
    const alternatives = [];
    do {
      const parts = [this.operand(field)];
      while (!/^(?:$|\)|OR(?![^\s()]))/.test(this.rest())) {
        this.take(/^AND(?![^\s()])/);
        parts.push(this.operand(field));
      }
      alternatives.push(joined('and', parts));
    } while (this.take(/^OR/));
    return joined('or', alternatives);
  }

  private operand(outerField: string | undefined): LogQuery {
    if (/^(?:$|\)|(?:OR|AND)(?![^\s()]))/.test(this.rest())) {
      throw new LogQueryError(this.at, 'a word, a "phrase" or a field is missing here');
    }
    if (this.take(/^(?:-(?=[^\s)-])|NOT(?![^\s(]))/)) return { type: 'not', part: this.operand(outerField) };

    // Before anything but a field's name, a colon is text, as in an address.
    const named = FIELD.exec(this.rest())?.[1];
    if (named !== undefined) {
      this.at += named.length + 1;
      if (/^[\s)]?$/.test(this.source.charAt(this.at))) {
        throw new LogQueryError(this.at, `${named}: needs a value. To find the text, put it in quotes`);
      }
    }
    const field = named ?? outerField;
    const opening = this.at;
    if (!this.take(/^\(/)) return termOf(field, this.value());
    if (++this.depth > MAX_DEPTH) throw new LogQueryError(opening, `brackets go at most ${MAX_DEPTH} deep`);
    const inner = this.alternatives(field);
    if (!this.take(/^\)/)) throw new LogQueryError(opening, 'this bracket is not closed');
    this.depth--;
    return inner;
  }

  private value(): Value {
    const rest = this.rest();
    const { at } = this;
    if (/^["“„]/.test(rest)) {
      const [whole, straight, curled = '', star] = QUOTED.exec(rest) ?? [];
      if (whole === undefined) throw new LogQueryError(at, 'this quotation mark is not closed');
      this.at += whole.length;
      const text = straight?.replace(/\\(["\\])/g, '$1') ?? curled;
      return { pattern: star ? [text, ''] : [text], quoted: true, at };
    }
    // A word keeps the brackets that it opens itself, as in main().
    let length = 0;
    for (let open = 0; /\S/.test(rest.charAt(length)); length++) {
      if (rest[length] === '(') open++;
      if (rest[length] === ')' && --open < 0) break;
    }
    this.at += length;
    return { pattern: rest.slice(0, length).split('*'), quoted: false, at };
  }
}

/** Throws a `LogQueryError`. An empty query matches everything. */
export function parseLogQuery(query: string): LogQuery {
  return new Parser(query).whole();
}

/** Writes a field's value so that a query takes it literally. */
export function quoteLogValue(value: string): string {
  return /^[\w./:@-]+$/.test(value) ? value : `"${value.replace(/["\\]/g, '\\$&')}"`;
}
