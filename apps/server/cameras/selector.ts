import { CAMERA_STATES, DELIVERIES, LabelKey, RUNNERS } from '#contracts';
import { Problem, type Camera } from '../platform/index.ts';
import { statesOf, type StateColumns } from './camera-state.ts';
import type { HeldTemplate } from './held-templates.ts';

const FIELDS = ['name', 'model', 'firmware', 'serial', 'runner', 'delivery', 'host'] as const;
const BUILT_IN = [...FIELDS, 'template', 'state'] as const;
type BuiltIn = (typeof BUILT_IN)[number];

/** A misspelt word after `!=` would select every camera, so these keys take only their own words. */
const WORDS: Partial<Record<BuiltIn, readonly string[]>> = {
  state: [...CAMERA_STATES, 'outdated'],
  runner: RUNNERS,
  delivery: DELIVERIES,
};
const MAX_LENGTH = 2000;

export interface Term {
  subject: BuiltIn | { label: string };
  negated: boolean;
  /** The literal pieces between the pattern's stars. */
  pieces: string[];
}

export type Selectable = Pick<Camera, (typeof FIELDS)[number] | 'labels'> & StateColumns;

/** Splits at each separator that has no backslash before it, and leaves the backslashes in. */
function split(text: string, separator: string): string[] {
  const parts: string[] = [];
  let start = 0;
  for (let at = 0; at < text.length; at += text[at] === '\\' ? 2 : 1) {
    if (text[at] !== separator) continue;
    parts.push(text.slice(start, at));
    start = at + 1;
  }
  return [...parts, text.slice(start)];
}

function fits(pieces: readonly string[], value: string): boolean {
  const [first = '', ...middle] = pieces;
  const last = middle.pop();
  if (last === undefined) return value === first;
  if (!value.startsWith(first)) return false;
  let from = first.length;
  for (const piece of middle) {
    const at = value.indexOf(piece, from);
    if (at < 0) return false;
    from = at + piece.length;
  }
  return value.length - last.length >= from && value.endsWith(last);
}

function parseTerm(text: string): Term {
  const refuse = (cause: string): never => {
    throw new Problem(400, `The selector is not valid at "${text.trim()}": ${cause}.`);
  };
  const equals = text.indexOf('=');
  if (equals < 0) refuse('write key=value or key!=value, with commas between them, and "\\," for a comma');
  const negated = text[equals - 1] === '!';
  const key = text.slice(0, negated ? equals - 1 : equals).trim();
  const pattern = text.slice(equals + 1).trim();
  const subject = BUILT_IN.find((name) => name === key) ?? { label: key.replace(/^label\./, '') };
  if (typeof subject === 'object' && !LabelKey.safeParse(subject.label).success) {
    refuse(`"${key}" is neither a label's key nor one of ${BUILT_IN.join(', ')}`);
  }
  if (pattern === '') refuse(`the value is missing. "${key}!=*" selects the cameras that have none`);
  if (pattern.startsWith('=')) refuse('write a single "=", or "\\=" for a value that starts with one');
  const pieces = split(pattern, '*').map((piece) => piece.replace(/\\(.)/gsu, '$1'));
  const words = typeof subject === 'string' ? WORDS[subject] : undefined;
  if (words && !words.some((word) => fits(pieces, word))) refuse(`${key} is one of ${words.join(', ')}`);
  return { subject, negated, pieces };
}

/** Reads `site=oslo,model=IB83*`. An empty selector is refused: it is usually an unset shell variable. */
export function parseSelector(selector: string): Term[] {
  if (selector.trim() === '') {
    throw new Problem(400, 'The selector is empty. Give one such as site=oslo, or none for every camera.');
  }
  if (selector.length > MAX_LENGTH) throw new Problem(400, `The selector is over ${MAX_LENGTH} characters.`);
  return split(selector.normalize(), ',').map(parseTerm);
}

/** A term that fits this very value, whatever characters it holds. */
export function exactTerm(key: string, value: string): string {
  const subject = BUILT_IN.some((name) => `label.${name}` === key)
    ? key
    : key.replace(/^label\.(?!label\.)/, '');
  return `${subject}=${value.replace(/[\\,*]|^=/g, '\\$&')}`;
}

export function readsTemplates(terms: readonly Term[]): boolean {
  return terms.some(
    ({ subject, pieces }) => subject === 'template' || (subject === 'state' && fits(pieces, 'outdated')),
  );
}

function valuesOf(
  camera: Selectable,
  held: readonly HeldTemplate[],
  { subject, pieces }: Term,
): readonly string[] {
  if (subject === 'state')
    return [...statesOf(camera), ...(held.some(({ outdated }) => outdated) ? ['outdated'] : [])];
  if (subject === 'template') {
    const withVersion = pieces.some((piece) => piece.includes('@'));
    return held.map(({ name, version }) => (withVersion ? `${name}@${version}` : name));
  }
  const value =
    typeof subject === 'string' ? camera[subject] : (camera.labels as Record<string, unknown>)[subject.label];
  return typeof value === 'string' ? [value] : [];
}

export function matchesSelector(
  terms: readonly Term[],
  camera: Selectable,
  held: readonly HeldTemplate[] = [],
): boolean {
  return terms.every(
    (term) => valuesOf(camera, held, term).some((value) => fits(term.pieces, value)) !== term.negated,
  );
}
