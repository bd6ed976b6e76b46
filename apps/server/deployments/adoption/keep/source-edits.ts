import type { Edit, Span } from '#task-file';
import { removes } from './changed-values.ts';
import type { Part } from './copied-values.ts';
import { EditRefusal, IN_THE_TEMPLATE, lineAt } from './edit-refusal.ts';
import { sourceOf } from './liquid-text.ts';
import type { SourceMap, Tag } from './source-map.ts';
import { overlaps, type Change } from './text-changes.ts';

const BLOCKS = ['if', 'unless', 'case', 'for', 'raw', 'comment'];
const INNER = ['else', 'elsif', 'when'];

export function tagBefore({ tags }: SourceMap, offset: number): Tag | undefined {
  return tags.findLast(({ end }) => end <= offset);
}

/** What wrote the deployed text from `start` to `end`, apart from the values. */
function textSpans({ origins }: SourceMap, start: number, end: number): Span[] {
  const spans: Span[] = [];
  for (const origin of origins.slice(start, end)) {
    const last = spans.at(-1);
    if (last?.end === origin) last.end++;
    else if (origin >= 0) spans.push({ start: origin, end: origin + 1 });
  }
  return spans;
}

/** The place in the source that ends what stands before this offset, and the one that begins what follows. */
function gapAt({ origins, values, source }: SourceMap, offset: number): Span {
  const [before, after] = [
    values.find(({ end }) => end === offset),
    values.find(({ start }) => start === offset),
  ];
  const previous = origins.findLast((origin, index) => index < offset && origin >= 0);
  const next = origins.find((origin, index) => index >= offset && origin >= 0);
  const end = after?.output.start ?? next ?? source.length;
  return { start: before?.output.end ?? (previous === undefined ? end : previous + 1), end };
}

function isSelfContained(tags: readonly Tag[]): boolean {
  let open = 0;
  for (const { name } of tags) {
    if (BLOCKS.includes(name.replace(/^end/, ''))) open += name.startsWith('end') ? -1 : 1;
    else if (open === 0 || !INNER.includes(name)) return false;
    if (open < 0) return false;
  }
  return open === 0;
}

/**
 * A tag on a line of its own stays. A deleted line takes the tags within it along, or their other branch would
 * join the next line on another camera.
 */
function linesWithTags(map: SourceMap, change: Change, removed: readonly Span[]): Span[] {
  const { source, deployed, tags } = map;
  const lineOf = ({ start, end }: Span): Span => ({
    start: source.slice(0, start).lastIndexOf('\n') + 1,
    end: `${source}\n`.indexOf('\n', end),
  });
  const hull = removed.reduce((a, b) => ({ start: Math.min(a.start, b.start), end: Math.max(a.end, b.end) }));
  return tags.flatMap((tag) => {
    const reach = change.isWholeLines ? lineOf(tag) : tag;
    if (!overlaps(hull, change.isWholeLines ? { ...reach, end: reach.end + 1 } : reach)) return [];
    const text = source.slice(reach.start, reach.end).replace(/\{%[^]*?%\}/g, '');
    if (change.isWholeLines && text.trim() === '') return [];
    const isShown = removed.some((span) => overlaps(span, reach));
    if (isShown && isSelfContained(tags.filter((other) => overlaps(other, reach)))) return reach;
    throw new EditRefusal(
      `the edit of line ${lineAt(deployed, change.start)} reaches across a Liquid tag in line ${lineAt(source, tag.start)} of the template. ${IN_THE_TEMPLATE}`,
    );
  });
}

function merged(spans: readonly Span[]): Span[] {
  const result: Span[] = [];
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    const last = result.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else result.push({ start, end });
  }
  return result;
}

/** After `{%-`, a line's break is the one before it: the one after it stands behind the next tag. */
function hasLeadingBreaks({ deployed, origins, source, values }: SourceMap, { start, end }: Span): boolean {
  return [...deployed.slice(start, end).matchAll(/[^\n]\n/g)].some(({ index }) => {
    const last = start + index;
    const written = values.find((value) => value.end === last + 1)?.output.end ?? origins[last] ?? -1;
    return written >= 0 && source.slice(written, origins[last + 1]).includes('\n');
  });
}

/** The side of the tags in a gap on which new text must stay: that of the line or the word that it extends. */
function sideOf({ source, deployed }: SourceMap, { start, text }: Change, gap: Span): keyof Span | null {
  const [before, after] = [deployed[start - 1] ?? '\n', deployed[start] ?? '\n'];
  if (source.slice(gap.start, gap.end).includes('\n')) return before === '\n' ? 'end' : 'start';
  if (/^\S\S/.test(before + text)) return 'start';
  return /\S\S$/.test(text + after) ? 'end' : null;
}

/** The same lines, each with its break in front. */
function breakFirst(parts: readonly Part[]): Part[] {
  const last = parts.at(-1);
  return last && 'text' in last
    ? [{ text: '\n' }, ...parts.slice(0, -1), { text: last.text.slice(0, -1) }]
    : [];
}

/** The edits to the source that make this change. `parts` is its new text. */
export function sourceEdits(map: SourceMap, change: Change, parts: readonly Part[]): Edit[] {
  const { start, end, text, isWholeLines } = change;
  const insertion = (offset: number, content: readonly Part[]): Edit => ({
    start: offset,
    end: offset,
    text: sourceOf(content, tagBefore(map, offset)?.name === 'raw'),
  });
  const mayShift =
    isWholeLines &&
    [map.deployed[start - 1], map.deployed[end - 1], text.at(-1) ?? '\n'].every((last) => last === '\n');

  const outputs = map.values.filter((value) => removes(change, value)).map(({ output }) => output);
  const removed = [...textSpans(map, start, end), ...outputs];
  if (removed.length > 0) {
    const shift = mayShift && hasLeadingBreaks(map, change);
    const own = shift ? [...textSpans(map, start - 1, end - 1), ...outputs] : removed;
    const spans = merged([...own, ...linesWithTags(map, change, removed)]);
    const added = insertion(spans[0]?.start ?? 0, shift && text ? breakFirst(parts) : parts);
    return [added, ...spans.map((span) => ({ ...span, text: '' }))];
  }

  const gap = gapAt(map, start);
  const side = isWholeLines ? null : sideOf(map, change, gap);
  if (side) return [insertion(gap[side], parts)];
  // Other text that is added at the edge of a condition goes outside it, so that every camera gets it.
  const choices = [insertion(gap.start, parts), insertion(gap.end, parts)];
  if (mayShift) {
    const earlier = gapAt(map, start - 1);
    const ends = map.tags.filter((tag) => overlaps(tag, earlier)).map((tag) => tag.end);
    choices.push(...[earlier.start, ...ends].reverse().map((offset) => insertion(offset, breakFirst(parts))));
  }
  const depthOf = (edit: Edit): number => tagBefore(map, edit.start)?.depth ?? 0;
  return [choices.reduce((best, choice) => (depthOf(choice) < depthOf(best) ? choice : best))];
}
