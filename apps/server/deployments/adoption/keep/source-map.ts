import { Tokenizer, TypeGuards, type TopLevelToken } from 'liquidjs';
import type { Span } from '#task-file';
import { dialect, type FilledFile } from '../../../templates/index.ts';
import type { Compare } from './bounded-diff.ts';

const BRANCHING = ['if', 'unless', 'case', 'for'];

/** A Liquid tag that writes nothing itself. */
export interface Tag extends Span {
  name: string;
  /** How many conditions and loops are open after it. */
  depth: number;
}

/** A filled-in value. Its own span is in the deployed text. */
export interface Value extends Span {
  expression: string;
  /** What wrote it, in the source. */
  output: Span;
}

export interface SourceMap {
  source: string;
  deployed: string;
  /** For each character of `deployed`, its offset in the source. It is -1 for what the author did not write. */
  origins: number[];
  values: Value[];
  tags: Tag[];
}

function liquidTokens(source: string): TopLevelToken[] {
  return new Tokenizer(source).readTopLevelTokens(dialect.options);
}

function tagsOf(tokens: readonly TopLevelToken[]): Tag[] {
  const tags: Tag[] = [];
  let depth = 0;
  for (const { name, begin: start, end } of tokens.filter(TypeGuards.isTagToken)) {
    if (tags.at(-1)?.name === 'comment' && name !== 'endcomment') continue;
    if (BRANCHING.includes(name.replace(/^end/, ''))) depth += name.startsWith('end') ? -1 : 1;
    tags.push({ name, start, end, depth });
  }
  return tags;
}

/** Outputs by their line and expression, and the content of `raw` blocks by their line. */
function byPlace(tokens: readonly TopLevelToken[]): Map<string, TopLevelToken[]> {
  const places = new Map<string, TopLevelToken[]>();
  let [line, isRaw] = [1, false];
  for (const token of tokens) {
    const isText = TypeGuards.isHTMLToken(token);
    const place = TypeGuards.isDelimitedToken(token) ? `${line} ${token.content.trim()}` : `${line}`;
    if (!isText || isRaw) places.set(place, [...(places.get(place) ?? []), token]);
    isRaw = TypeGuards.isTagToken(token) && token.name === 'raw';
    line += token.getText().split('\n').length - 1;
  }
  return places;
}

/** The map of the pieces, joined as they are. */
function mapPieces({ source: file, text, pieces, holes }: FilledFile): SourceMap {
  const source = file.liquid?.text ?? '';
  const tokens = liquidTokens(source);
  const places = byPlace(tokens);
  const map: SourceMap = { source, deployed: '', origins: [], values: [], tags: tagsOf(tokens) };
  let reached = 0;
  const locate = (place: string): Span => {
    const found = places.get(place) ?? [];
    // A loop goes back.
    const token = found.find(({ begin }) => begin >= reached) ?? found[0];
    return { start: token?.begin ?? reached, end: token?.end ?? reached };
  };
  for (const piece of pieces) {
    if ('text' in piece) {
      reached = piece.end ?? locate(`${piece.line}`).end;
      for (let left = piece.text.length; left > 0; left--) map.origins.push(reached - left);
      map.deployed += piece.text;
      continue;
    }
    const hole = holes[map.values.length];
    const output = locate(`${piece.line} ${piece.expression}`);
    const start = map.deployed.length;
    map.deployed += text?.slice(hole?.start, hole?.end) ?? '';
    while (map.origins.length < map.deployed.length) map.origins.push(-1);
    map.values.push({ start, end: map.deployed.length, expression: piece.expression, output });
    reached = output.end;
  }
  return map;
}

/**
 * Tells where each part of a deployed text came from. That text is not quite the joined pieces: a setting may have
 * got other quotes, a duration have lost its spaces, and a declaration name another encoding.
 */
export function mapToSource(filled: FilledFile, deployed: string, compare: Compare): SourceMap {
  const joined = mapPieces(filled);
  if (joined.deployed === deployed) return joined;
  const origins: number[] = [];
  const offsets: number[] = [];
  for (const { isCommon, before, after } of compare(joined.deployed.split(''), deployed.split(''))) {
    const [from, to] = [offsets.length, origins.length];
    before.forEach((_, index) => offsets.push(isCommon ? to + index : to));
    after.forEach((_, index) => origins.push(isCommon ? (joined.origins[from + index] ?? -1) : -1));
  }
  const values = joined.values.map((value) => {
    const start = offsets[value.start] ?? deployed.length;
    return { ...value, start, end: value.end > value.start ? (offsets[value.end - 1] ?? start) + 1 : start };
  });
  return { ...joined, deployed, origins, values };
}
