import { LOG_NUMBER_FIELDS, LOG_TEXT_FIELDS, LogQueryError, parseLogQuery, quoteLogValue } from '#contracts';

export const MAX_QUERY_LENGTH = 1000;
export const FIELDS = [...LOG_TEXT_FIELDS, ...LOG_NUMBER_FIELDS];

export function queryErrorIn(query: string): LogQueryError | null {
  if (query.length > MAX_QUERY_LENGTH) return new LogQueryError(MAX_QUERY_LENGTH, 'the query is too long');
  const control = query.search(/\p{Cc}/u);
  if (control >= 0) return new LogQueryError(control, 'a control character cannot be searched for');
  try {
    parseLogQuery(query);
    return null;
  } catch (error) {
    if (error instanceof LogQueryError) return error;
    throw error;
  }
}

export function termOf(field: string, value: string, exclude = false): string {
  return `${exclude ? '-' : ''}${field}:${quoteLogValue(value)}`;
}

/** The query, and also the term. `OR` binds last, so alternatives are put in brackets first. */
export function withTerm(query: string, term: string): string {
  if (withoutTerm(query, term) !== null) return query;
  const text = query.trim();
  return `${parseLogQuery(text).type === 'or' && !isBracketed(text) ? `(${text})` : text} ${term}`.trim();
}

function isBracketed(text: string): boolean {
  return queryErrorIn(`${text} x`) === null && parseLogQuery(`${text} x`).type === 'and';
}

function conditions(query: string): string[] {
  const parsed = parseLogQuery(query);
  return (parsed.type === 'and' ? parsed.parts : [parsed]).map((part) => JSON.stringify(part));
}

/** Null unless the term is one of the query's conditions, rather than a part of a phrase or an alternative. */
export function withoutTerm(query: string, term: string): string | null {
  const [own] = conditions(term);
  const all = conditions(query);
  const wanted = all.filter((_, index) => index !== all.indexOf(own ?? '')).join();
  if (!all.includes(own ?? '')) return null;
  for (let at = query.indexOf(term); at >= 0; at = query.indexOf(term, at + 1)) {
    const rest = `${query.slice(0, at).trimEnd()} ${query.slice(at + term.length).trimStart()}`.trim();
    if (queryErrorIn(rest) === null && conditions(rest).join() === wanted) return rest;
  }
  return null;
}

/** The word that is being typed, from `start` to `end`: a field's name, or after `field:` its value. */
export interface Typing {
  start: number;
  end: number;
  field: string | null;
  prefix: string;
}

const TOKEN = /(?:[^\s()"]|"(?:\\.|[^"\\])*"?)+/g;

/** Null inside a phrase, where there is nothing to complete. */
export function typingAt(query: string, caret: number): Typing | null {
  const token = [...query.matchAll(TOKEN)].find(
    ({ 0: text, index }) => index < caret && caret <= index + text.length,
  );
  if (!token) return { start: caret, end: caret, field: null, prefix: '' };
  const start = token.index + (token[0].startsWith('-') ? 1 : 0);
  const end = token.index + token[0].length;
  const typed = query.slice(start, caret);
  const [, name, value = ''] = /^([^:"]+):(.*)$/s.exec(typed) ?? [];
  if (name === undefined) return typed.includes('"') ? null : { start, end, field: null, prefix: typed };
  const field = /^label\./i.test(name)
    ? `label${name.slice(5)}`
    : FIELDS.find((known) => known === name.toLowerCase());
  if (field === undefined) return null;
  const prefix = value.startsWith('"')
    ? value.replace(/^"|(?<!\\)"$/g, '').replace(/\\(["\\])/g, '$1')
    : value;
  return { start: start + name.length + 1, end, field, prefix };
}

/** A value ends its term, while a field's name awaits its value. */
export function completed(query: string, typing: Typing, text: string): { query: string; caret: number } {
  const rest = query.slice(typing.end);
  const ends = typing.field !== null && !rest.startsWith(')');
  const head = query.slice(0, typing.start) + text + (ends ? ' ' : '');
  return { query: head + (ends ? rest.trimStart() : rest), caret: head.length };
}
