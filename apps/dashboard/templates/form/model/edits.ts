import { applyEdits, type Edit, type XmlElement } from '#task-file';
import { innerSpan, type Source } from './source.ts';

const STEP = '  ';

export function edited({ text }: Pick<Source, 'text'>, edits: readonly Edit[]): string {
  const sorted = edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
  // `applyEdits` would leave one out, and half a change is worse than none.
  if (sorted.some(({ start }, index) => start < (sorted[index - 1]?.end ?? 0)))
    throw new Error('Edits overlap.');
  return applyEdits(text, sorted);
}

export function indentOf({ text }: Source, offset: number): string {
  return /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', offset) + 1, offset))?.[0] ?? '';
}

function childIndent(source: Source, parent: XmlElement): string {
  const own = indentOf(source, parent.start);
  const child = parent.children.find(({ kind }) => kind === 'element');
  const indent = child ? indentOf(source, child.start) : '';
  return indent.length > own.length ? indent : own + STEP;
}

export function nested(opening: string, lines: readonly string[], closing: string): string[] {
  return [opening, ...lines.map((line) => STEP + line), closing];
}

function spaceBefore({ text }: Source, offset: number): number {
  return text.slice(0, offset).trimEnd().length;
}

/** New lines in `parent`: after one of its children, or first, or last. */
export function insertion(
  source: Source,
  parent: XmlElement,
  place: XmlElement | 'first' | 'last',
  lines: readonly string[],
): Edit {
  const indent = childIndent(source, parent);
  const text = lines.map((line) => `\n${line && indent}${line}`).join('');
  const inner = innerSpan(source, parent);
  const closingLine = `\n${indentOf(source, parent.start)}`;
  if (!inner)
    return { start: parent.end - 2, end: parent.end, text: `>${text}${closingLine}</${parent.name}>` };
  if (place === 'last') {
    const start = spaceBefore(source, inner.end);
    return { start, end: start, text: start === inner.end ? text + closingLine : text };
  }
  const after = place === 'first' ? inner.start : place.end;
  // A remark at the end of the line stays with what it is about.
  const remark = /^[ \t]*<!--(?:(?!--)[^\n{])*-->/.exec(source.text.slice(after, inner.end))?.[0] ?? '';
  return { start: after + remark.length, end: after + remark.length, text };
}

export function removal(source: Source, { start, end }: XmlElement): Edit {
  return { start: spaceBefore(source, start), end, text: '' };
}

export function contentEdit(source: Source, element: XmlElement, xml: string): Edit {
  const inner = innerSpan(source, element);
  return inner
    ? { ...inner, text: xml }
    : { start: element.end - 2, end: element.end, text: `>${xml}</${element.name}>` };
}
