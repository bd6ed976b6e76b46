import { contextOf, offsetsOf, type Part } from './copied-values.ts';
import type { SourceMap, Value } from './source-map.ts';
import { overlaps, type Change } from './text-changes.ts';

export type ChangeWithParts = Change & { parts: Part[] };

/** An empty value goes with its line, or with the text on both sides of it. */
export function removes(change: Change, value: Value): boolean {
  const isCovered = change.start <= value.start && value.end <= change.end;
  if (value.end > value.start) return isCovered;
  return (
    overlaps(change, value) || (change.isWholeLines && change.start === value.start && change.end > value.end)
  );
}

/** Whether a value's new neighbour reads as a part of it: `gate` becomes `gate-2`, or a password grows. */
function joins(old: string, now: string, isSecret: boolean): boolean {
  if (now === old) return false;
  if (isSecret) return /["']/.test(old) || /[^\s<>]/.test(now);
  return /[^\s<>"';|]/.test(now) && !(/[_:/,]/.test(now) && /[^\s<>"']/.test(old));
}

function isExtended(deployed: string, value: Value, change: Change, isSecret: boolean): boolean {
  const { start, end, text } = change;
  if (change.isWholeLines || (end !== value.start && start !== value.end)) return false;
  if (value.start === value.end) return text.trim() !== '';
  return end === value.start
    ? joins(deployed.charAt(end - 1), text.at(-1) ?? deployed.charAt(start - 1), isSecret)
    : joins(deployed.charAt(start), text.at(0) ?? deployed.charAt(end), isSecret);
}

/** Whether an added line has something else in the place that the value had on its deleted line. */
function isRetyped(deployed: string, value: Value, changes: readonly ChangeWithParts[]): boolean {
  const { lead, tail } = contextOf(deployed, value);
  const hasPlace = (line: string): boolean =>
    offsetsOf(line, lead).some((at) => line.includes(tail, at + lead.length));
  return changes.some(
    ({ isWholeLines, parts }) =>
      isWholeLines && parts.some((part) => 'text' in part && part.text.split('\n').some(hasPlace)),
  );
}

/** The first filled-in value that the edit changes. One that it deletes or moves is not changed. */
export function changedValue(
  { deployed, values }: SourceMap,
  groups: readonly ChangeWithParts[][],
  secrets: readonly string[],
): Value | undefined {
  const all = groups.flat();
  const isChangedBy = (value: Value, group: readonly ChangeWithParts[]): boolean => {
    const removal = group.find((change) => removes(change, value));
    if (!removal) {
      const isSecret = secrets.includes(deployed.slice(value.start, value.end));
      return group.some((change) => overlaps(change, value) || isExtended(deployed, value, change, isSecret));
    }
    const isMoved = group.some(({ parts }) =>
      parts.some((part) => 'expression' in part && part.expression === value.expression),
    );
    if (isMoved) return false;
    const isEmptied = removal.end - removal.start === value.end - value.start;
    return isEmptied || group.some(({ text }) => text.trim() !== '') || isRetyped(deployed, value, all);
  };
  return values.find((value) => groups.some((group) => isChangedBy(value, group)));
}
