// Schedules and conditions are defined once and named by number. A change to one rule must not reach another.
import { attributeOf, childElements, type Edit, type XmlElement } from '#task-file';
import { insertion } from './edits.ts';
import { certainChildren, isCertain, type Source } from './source.ts';

type Kind = 'schedule' | 'condition';

/** Matched against the raw text, so that what stands in comments and Liquid counts too. */
const PATTERNS = {
  schedule: {
    use: /<scheduleno\b[^>]*>([^]*?)<\/scheduleno/g,
    id: /<schedule\s[^>]*?\bid\s*=\s*["']\s*(\d+)/g,
  },
  condition: { use: /<condition\b[^>]*>([^]*?)<\/condition/g, id: /\scondition\s*=\s*["']\s*(\d+)/g },
  event: { use: null, id: /<event\s[^>]*?\bid\s*=\s*["']\s*(\d+)/g },
};

function captured(text: string, pattern: RegExp | null): string[] {
  return pattern ? [...text.matchAll(pattern)].map(([, part = '']) => part) : [];
}

function numbersIn(texts: readonly string[]): number[] {
  return texts.flatMap((text) => text.match(/\d+/g) ?? []).map(Number);
}

/** The lowest number that nothing has and nothing refers to. */
export function freeId({ text }: Source, kind: Kind | 'event'): number {
  const taken = new Set(
    numbersIn([...captured(text, PATTERNS[kind].id), ...captured(text, PATTERNS[kind].use)]),
  );
  let id = 0;
  while (taken.has(id)) id++;
  return id;
}

/** Whether more than one place refers to it, or may once Liquid has run. */
export function isShared({ text }: Source, kind: Kind, id: number): boolean {
  const uses = captured(text, PATTERNS[kind].use);
  return uses.some((use) => /[{&]/.test(use)) || numbersIn(uses).filter((used) => used === id).length > 1;
}

export function idOf(element: XmlElement, kind: Kind): number | null {
  const isOfKind =
    kind === 'schedule' ? element.name === 'schedule' : !/^(schedule|event)$/.test(element.name);
  const id = attributeOf(element, kind === 'schedule' ? 'id' : 'condition')?.value.trim() ?? '';
  return isOfKind && /^\d+$/.test(id) ? Number(id) : null;
}

/** The one element that defines this number for every camera. */
export function definitionOf(source: Source, kind: Kind, id: number): XmlElement | undefined {
  const [first, second] = childElements(source.root).filter((element) => idOf(element, kind) === id);
  return first && !second && isCertain(source, source.root, first) ? first : undefined;
}

export function newDefinition(source: Source, kind: Kind, lines: readonly string[]): Edit {
  const place = certainChildren(source, source.root).findLast(
    (element) =>
      element.name === 'maxprocess' || idOf(element, 'schedule') !== null || idOf(element, kind) !== null,
  );
  return insertion(source, source.root, place ?? 'first', lines);
}
