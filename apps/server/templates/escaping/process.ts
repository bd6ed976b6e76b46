import { joinCommandLine, splitCommandLine } from '#task-file';
import { HOLE, holesIn, Inexpressible, oneLine } from './draft.ts';
import { escapeShell } from './shell.ts';
import { shellCodeIndex } from './shell-words.ts';

/**
 * Quotes the values that stand in one `process`, so that each stays within its word.
 * `holes` gives, for each hole in `line`, its index in `values`, which is changed in place.
 */
export function spellCommandLine(line: string, holes: readonly number[], values: string[]): void {
  if (holes.length === 0) return;
  for (const hole of holes) oneLine(hole, values[hole] ?? '', 'a process');
  spellShellCode(splitCommandLine(line), holes, values);

  let quote = '';
  let next = 0;
  for (let at = 0; at < line.length; at++) {
    const character = line.charAt(at);
    if (character === HOLE) {
      const hole = holes[next++] ?? 0;
      const value = values[hole] ?? '';
      if (quote) values[hole] = value.replaceAll(quote, quote === '"' ? `"'"'"` : `'"'"'`);
      // An empty value that is a word by itself needs quotes, or the words after it would move up.
      else if (value !== '' || !/[^ \t\r\n]/.test(line.charAt(at - 1)))
        values[hole] = joinCommandLine([value]);
    } else if (character === quote) quote = '';
    else if (!quote && (character === '"' || character === "'")) quote = character;
  }
}

/** In `/bin/sh -c "…"`, one word is a script. */
function spellShellCode(words: readonly string[], holes: readonly number[], values: string[]): void {
  const index = shellCodeIndex(words);
  const skeleton = words[index];
  if (skeleton === undefined) return;
  const first = holesIn(words.slice(0, index).join(''));
  const own = holes.slice(first, first + holesIn(skeleton));
  try {
    const script = escapeShell({ skeleton, values: own.map((hole) => values[hole] ?? '') });
    own.forEach((hole, position) => (values[hole] = script.values[position] ?? ''));
  } catch (error) {
    throw error instanceof Inexpressible ? new Inexpressible(own[error.hole] ?? 0, error.message) : error;
  }
}
