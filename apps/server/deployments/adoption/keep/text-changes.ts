import type { Edit, Span } from '#task-file';
import type { Compare } from './bounded-diff.ts';

const MAX_VALUES = 200;
const MAX_VALUE_LENGTH = 500;
const WORD = String.raw`[\p{L}\p{M}\p{N}]+`;

/** Replaces a span of the deployed text. */
export interface Change extends Edit {
  /** Where its `text` stands in the edited text. */
  at: number;
  isWholeLines: boolean;
}

interface Line {
  text: string;
  words: Set<string>;
}

export function overlaps(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}

function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/** Words, spaces and single marks. A value is one token, so that a part of it is never taken for the same text. */
function tokenPattern(values: readonly string[]): RegExp {
  const whole = [...new Set(values)]
    .filter((value) => value.trim() !== '' && value.length <= MAX_VALUE_LENGTH)
    .slice(0, MAX_VALUES)
    .sort((a, b) => b.length - a.length)
    .map((value) => String.raw`${value.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')}(?![\p{L}\p{M}\p{N}])`);
  return new RegExp([...whole, WORD, '[ \\t]+', '[^]'].join('|'), 'gu');
}

function withWords(text: string): Line {
  return { text, words: new Set(text.match(new RegExp(WORD, 'gu'))) };
}

function areAlike(a: Line, b: Line): boolean {
  const shared = [...a.words].filter((word) => b.words.has(word)).length;
  return 4 * shared >= a.words.size + b.words.size;
}

/** What the edit changes, in order. Each group holds the changes to one line, or to one run of replaced lines. */
export function changesBetween(
  deployed: string,
  edited: string,
  values: readonly Span[],
  compare: Compare,
): Change[][] {
  const pattern = tokenPattern(values.map(({ start, end }) => deployed.slice(start, end)));
  const groups: Change[][] = [];
  let [start, at] = [0, 0];
  const pass = (before: readonly string[], after: readonly string[], isWholeLines = false): Change => {
    const [end, text] = [start + before.join('').length, after.join('')];
    const change = { start, end, text, at, isWholeLines };
    [start, at] = [end, at + text.length];
    return change;
  };
  const byTokens = (before: string, after: string): void => {
    const runs = compare<string>(before.match(pattern) ?? [], after.match(pattern) ?? []);
    groups.push(runs.map((run) => pass(run.before, run.after)).filter((_, index) => !runs[index]?.isCommon));
  };

  for (const block of compare(linesOf(deployed), linesOf(edited))) {
    if (block.isCommon) {
      pass(block.before, block.after);
      continue;
    }
    for (const run of compare(block.before.map(withWords), block.after.map(withWords), areAlike)) {
      const [before, after] = [run.before.map(({ text }) => text), run.after.map(({ text }) => text)];
      const [old, typed] = [before.join(''), after.join('')];
      const hasValue = values.some((value) => overlaps(value, { start, end: start + old.length }));
      if (run.isCommon || (before.length === 1 && after.length === 1 && typed.trim() !== ''))
        before.forEach((line, index) => byTokens(line, after[index] ?? ''));
      else if (hasValue && typed.trim() !== '') byTokens(old, typed);
      else groups.push([pass(before, after, true)]);
    }
  }
  return groups;
}
