import type { Span } from '../findings.ts';

export interface CommandWord extends Span {
  text: string;
  /** The parts of the word that stood outside quotes. */
  bare: string;
}

/** There is no shell: quotes of either kind group words, and nothing else is special, not even a backslash. */
export function scanCommandLine(line: string): { words: CommandWord[]; openQuote: string | null } {
  const words: CommandWord[] = [];
  let word: CommandWord | null = null;
  let openQuote: string | null = null;
  for (let index = 0; index < line.length; index++) {
    const character = line.charAt(index);
    if (openQuote === null && ' \t\r\n'.includes(character)) {
      word = null;
      continue;
    }
    if (!word) words.push((word = { text: '', bare: '', start: index, end: index }));
    word.end = index + 1;
    if (character === openQuote) openQuote = null;
    else if (openQuote !== null) word.text += character;
    else if (character === '"' || character === "'") openQuote = character;
    else {
      word.text += character;
      word.bare += character;
    }
  }
  return { words, openQuote };
}

/** The words of a `process`. A quote that is never closed runs to the end. */
export function splitCommandLine(text: string): string[] {
  return scanCommandLine(text.replace(/\r\n?|\n/g, ' ')).words.map((word) => word.text);
}

/** The command line that splits into these words. A word cannot hold a line break. */
export function joinCommandLine(words: readonly string[]): string {
  return words.map(quoteWord).join(' ');
}

function quoteWord(word: string): string {
  if (/^[^\s"'<>|;&]+$/.test(word)) return word;
  if (word.includes('"') && !word.includes("'")) return `'${word}'`;
  return `"${word.replace(/"/g, `"'"'"`)}"`;
}
