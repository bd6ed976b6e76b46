import type { Span } from '#task-file';
import { overlaps, type Change } from './text-changes.ts';

const CONTEXT = 12;
const MAX_MODELS = 500;
/** A shorter value, such as `1` or `80`, is often there by chance. */
export const SHORTEST_TELLING = 4;

export type Part = { text: string } | { expression: string };

/** A filled-in value, with what stands beside it on its line. */
export interface Model {
  expression: string;
  value: string;
  lead: string;
  tail: string;
  /** Whether the value itself shows that it was copied, wherever it stands. */
  isTelling: boolean;
}

type Filled = Span & { expression: string };

export function contextOf(text: string, { start, end }: Span): Pick<Model, 'lead' | 'tail'> {
  const [before, after] = [text.slice(Math.max(0, start - CONTEXT), start), text.slice(end, end + CONTEXT)];
  return { lead: before.replace(/^[^]*\n/, '').trimStart(), tail: after.replace(/\n[^]*/, '').trimEnd() };
}

export function offsetsOf(text: string, part: string): number[] {
  const offsets: number[] = [];
  for (let at = text.indexOf(part); at >= 0 && part !== ''; at = text.indexOf(part, at + 1)) offsets.push(at);
  return offsets;
}

/** Whether the span is more than a part of a word, a number or an address. */
export function standsAlone(text: string, { start, end }: Span): boolean {
  const [before, after] = [text.slice(Math.max(0, start - 2), start), text.slice(end, end + 2)];
  return !/[\p{L}\p{N}]$|\d\.$/u.test(before) && !/^[\p{L}\p{N}]|^\.\d/u.test(after);
}

/** A secret is never telling: a word that equals it by chance must not print every camera's password. */
export function modelsOf(
  files: readonly { text: string; values: readonly Filled[] }[],
  source: string,
  secrets: readonly string[],
): Model[] {
  const models = new Map<string, Model>();
  const authors = source.replace(/\{\{[^{}]*\}\}|\{%[^{}]*%\}/g, ' ');
  for (const { text, values } of files) {
    for (const span of values) {
      if (models.size >= MAX_MODELS) break;
      const [value, { expression }] = [text.slice(span.start, span.end), span];
      const isTelling =
        value.length >= SHORTEST_TELLING &&
        !['true', 'false', ...secrets].includes(value) &&
        !authors.includes(value);
      const model = { expression, value, ...contextOf(text, span), isTelling };
      models.set(JSON.stringify(model), model);
    }
  }
  return [...models.values()];
}

/** 2 for a value in the same surroundings as its model, 1 for a telling one elsewhere, and else 0. */
function likeness(model: Model, edited: string, span: Span): number {
  const { lead, tail } = contextOf(edited, span);
  const needsTail = model.value === '' || lead === '';
  const endsAlike = needsTail ? tail === model.tail : tail[0] === model.tail[0] || !/^\S/.test(tail);
  if (lead === model.lead && endsAlike) return 2;
  return Number(model.isTelling && standsAlone(edited, span));
}

/** A change's new text, with the variable again wherever it holds a copy of a filled-in value. */
export function partsOf({ text, at }: Change, edited: string, models: readonly Model[]): Part[] {
  const found = models.flatMap((model) => {
    const { value, lead, expression } = model;
    const starts = value ? offsetsOf(text, value) : offsetsOf(text, lead).map((start) => start + lead.length);
    return starts.flatMap((start) => {
      const end = start + value.length;
      const rank = likeness(model, edited, { start: at + start, end: at + end });
      return rank > 0 ? { start, end, expression, rank } : [];
    });
  });
  found.sort((a, b) => a.start - b.start || b.end - a.end || b.rank - a.rank);

  const parts: Part[] = [];
  let last: Span | undefined;
  for (const copy of found) {
    if (last && (copy.start === last.start || overlaps(copy, last))) continue;
    parts.push({ text: text.slice(last?.end, copy.start) }, { expression: copy.expression });
    last = copy;
  }
  return [...parts, { text: text.slice(last?.end) }];
}
