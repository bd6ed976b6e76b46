import type { Edit } from '../findings.ts';

/** Edits that straighten the typographic quotes of a text that begins at `offset`. The one in `it’s` is text. */
export function straighteningEdits(text: string, offset: number): Edit[] {
  const edits: Edit[] = [];
  for (const { 0: mark, index } of text.matchAll(/[“”„‟‘’‚]/g)) {
    const isApostrophe = /^[\w\u00c0-\u024f]’[\w\u00c0-\u024f]$/.test(
      text.slice(Math.max(0, index - 1), index + 2),
    );
    if (isApostrophe) continue;
    edits.push({ start: offset + index, end: offset + index + 1, text: '‘’‚'.includes(mark) ? "'" : '"' });
  }
  return edits;
}

/** The same for a shell's text, in which a typographic quote between straight ones is meant as it stands. */
export function shellStraighteningEdits(text: string, offset: number): Edit[] {
  return straighteningEdits(
    text.replace(/"[^"]*"|'[^']*'|(?:^|\s)#.*/g, (part) => ' '.repeat(part.length)),
    offset,
  );
}
