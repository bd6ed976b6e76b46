/** So many matching lines are no coincidence. */
const SURE_OVERLAP = 3;

/**
 * What was appended to a log between two readings. `before` may be only the tail of the first reading,
 * and the lines of both may be hashes. Lines count by position, so a repeated line is new again.
 * `gap` says that the readings do not join: the log rotated or the camera restarted, and lines may be lost.
 */
export function newLogLines(
  before: readonly string[],
  after: readonly string[],
): { lines: string[]; gap: boolean } {
  if (before.length === 0) return { lines: [...after], gap: false };
  const end = endOf(before, after) ?? endAroundFragments(before, after);
  return { lines: after.slice(end ?? 0), gap: end === null };
}

/** Where `before` ends in `after`: its first whole occurrence, or else the most of it that rotation left. */
function endOf(before: readonly string[], after: readonly string[]): number | null {
  const whole = search(before, after);
  if (whole.matched === before.length) return whole.end;
  const overlap = search(after, before.slice(-after.length)).matched;
  return overlap > 0 ? overlap : null;
}

/** A ring buffer cuts its first line short, and a reading may catch the last line half written. */
function endAroundFragments(before: readonly string[], after: readonly string[]): number | null {
  const [first, last] = [after[0], before.at(-1)];
  if (!first || !last) return null;
  const overlap = endOf(before, after.slice(1));
  if (overlap !== null && (overlap >= SURE_OVERLAP || before.at(-overlap - 1)?.endsWith(first))) {
    return overlap + 1;
  }
  const end = before.length > 1 ? endOf(before.slice(0, -1), after) : null;
  return end !== null && after[end]?.startsWith(last) ? end : null;
}

/**
 * Knuth-Morris-Pratt, since a log may repeat one line thousands of times. It stops at the first whole
 * match; without one, `matched` is how much of the pattern's start the text ends with.
 */
function search(pattern: readonly string[], text: readonly string[]): { matched: number; end: number } {
  const fallback = [0, 0];
  const advance = (from: number, line: string | undefined): number => {
    let matched = from;
    while (matched > 0 && pattern[matched] !== line) matched = fallback[matched] ?? 0;
    return pattern[matched] === line ? matched + 1 : 0;
  };
  for (let length = 1; length < pattern.length; length++) {
    fallback.push(advance(fallback[length] ?? 0, pattern[length]));
  }
  let [matched, end] = [0, 0];
  while (end < text.length && matched < pattern.length) matched = advance(matched, text[end++]);
  return { matched, end };
}
