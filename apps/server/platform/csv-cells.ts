const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/;
/** What a spreadsheet would not save back as it was: 007, 1E5, 3-4, and more digits than it keeps. */
const RESPELT = /^(0\d+|\d+e[+-]?\d+|\d{1,2}[-/]\d{1,4}|\d{12,})$/i;

function needsGuard(text: string): boolean {
  const bare = text.replace(/^'+/, '');
  return FORMULA.test(bare) || RESPELT.test(bare);
}

/** Undoes the guard of `csvLine`, and the `="007"` that other programs write to the same end. */
export function unguarded(cell: string): string {
  if (cell.startsWith("'") && needsGuard(cell)) return cell.slice(1);
  return /^="([^"]*)"$/.exec(cell)?.[1] ?? cell;
}

/** An apostrophe goes before a cell that a spreadsheet would run or rewrite. */
export function csvLine(cells: readonly string[]): string {
  const written = cells.map((cell) => {
    const text = needsGuard(cell) ? `'${cell}` : cell;
    return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  });
  return `${written.join(',')}\r\n`;
}
