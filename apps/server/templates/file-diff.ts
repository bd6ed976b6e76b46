import { structuredPatch, type StructuredPatchHunk } from 'diff';
import { textOf } from './bundle/bundle.ts';
import { maskSecrets, maskWrittenPasswords } from './masking.ts';
import { maskStaleSecrets } from './stale-secrets.ts';

const MAX_FILE_BYTES = 512 * 1024;
const MAX_CHANGED_LINES = 2000;
const MAX_SHOWN_LINES = 1000;
const MAX_LINE_LENGTH = 1000;

/** A unified diff that is safe to show, or '' if nothing differs. Null stands for no file. */
export function fileDiff(
  path: string,
  before: Buffer | null,
  after: Buffer | null,
  secrets: readonly string[],
): string {
  if (before === after || (before && after && before.equals(after))) return '';
  const header = `--- ${before ? path : '/dev/null'}\n+++ ${after ? path : '/dev/null'}\n`;
  const sizes = `${before?.length ?? 0} bytes before, ${after?.length ?? 0} after`;
  if (Math.max(before?.length ?? 0, after?.length ?? 0) > MAX_FILE_BYTES) {
    return `${header}The file is too large to compare: ${sizes}.\n`;
  }
  const [oldText, newText] = [plainText(before), plainText(after)];
  if (oldText === null || newText === null) return `${header}Binary file: ${sizes}.\n`;
  if (oldText === newText) {
    return `${header}${before && after ? 'Only the encoding or the line ends differ.' : 'The file is empty.'}\n`;
  }

  const mask = (text: string): string => maskWrittenPasswords(maskSecrets(text, secrets));
  const newMasked = mask(newText);
  const patch = structuredPatch('', '', mask(oldText), newMasked, '', '', {
    context: 3,
    maxEditLength: MAX_CHANGED_LINES,
  });
  if (!patch) return `${header}More than ${MAX_CHANGED_LINES} lines differ.\n`;

  const newLines = newMasked.split('\n');
  const hunks = patch.hunks.map((hunk) => withoutStaleSecrets(hunk, newLines));
  if (!hunks.some(({ differs }) => differs)) return `${header}Only a secret value differs.\n`;
  return header + bounded(hunks.flatMap(({ lines }) => lines));
}

function plainText(bytes: Buffer | null): string | null {
  if (!bytes) return '';
  return textOf({ kind: 'other', bytes })?.replace(/\r\n?/g, '\n') ?? null;
}

function withoutStaleSecrets(
  hunk: StructuredPatchHunk,
  after: readonly string[],
): { lines: string[]; differs: boolean } {
  const range = (start: number, count: number): string => `${count === 0 ? start - 1 : start},${count}`;
  const lines = [`@@ -${range(hunk.oldStart, hunk.oldLines)} +${range(hunk.newStart, hunk.newLines)} @@`];
  let differs = false;
  let block: string[] = [];
  const flush = (): void => {
    const side = (sign: string): string[] =>
      block.filter((line) => line.startsWith(sign)).map((line) => line.slice(1));
    const added = side('+');
    const removed = maskStaleSecrets(side('-'), added, after);
    differs ||=
      removed.length !== added.length ||
      removed.some((line, index) => line !== added[index]) ||
      side('\\').length === 1;
    lines.push(...block.map((line) => (line.startsWith('-') ? `-${removed.shift() ?? ''}` : line)));
    block = [];
  };
  for (const line of hunk.lines) {
    if (line.startsWith(' ')) {
      if (block.length > 0) flush();
      lines.push(line);
    } else block.push(line);
  }
  flush();
  return { lines, differs };
}

function bounded(lines: readonly string[]): string {
  const shown = lines
    .slice(0, MAX_SHOWN_LINES)
    .map((line) => (line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)}…` : line));
  if (lines.length > shown.length) shown.push(`${lines.length - shown.length} more lines are not shown.`);
  return `${shown.join('\n')}\n`;
}
