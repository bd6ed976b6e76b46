// Not a shell: it finds the simple commands of a script, and marks every word that it cannot be sure of.
import { FILE_START, type Report } from '../findings.ts';
import { shellStraighteningEdits } from '../text/typography.ts';
import { commandSpan, type Command, type Word } from './command.ts';

const TOKEN =
  /#[^\r\n]*|\\?(?:\r\n?|\n)|[;&|()]|\d?(?:<<-?|[<>]+&?)|(?:\\[^\r\n]|'[^']*'|"(?:\\[^]|[^"\\])*"|`[^`]*`|\$\((?:[^()]|\([^()]*\))*\)+|\$\{[^}\n]{0,200}\}|\{\{[^}\n]{0,200}\}\}|[^\s;&|()<>\\])+/g;
const PIECE = /\\([^])|'([^']*)'|"((?:\\[^]|[^"\\])*)"|[^\\'"]+|[^]/g;
const LEADING_KEYWORDS = [
  'if',
  'then',
  'else',
  'elif',
  'while',
  'until',
  'do',
  '!',
  '{',
  'exec',
  'nohup',
  'export',
  'readonly',
  'local',
];
const MAX_VALUE_LENGTH = 1024;

/** A variable's value, or null if it is not known. */
type Variables = Map<string, string | null>;

export function scriptCommands(report: Report): Command[] {
  const { text } = report;
  const shebang = /^#![^\r\n]*/.exec(text)?.[0];
  if (shebang === undefined) {
    report.warning('script-syntax', FILE_START, 'The script does not begin with #!, so it may not start.', {
      cure: 'Make #!/bin/sh its first line.',
    });
  } else if (!/\b(ba|a|da)?sh\b/.test(shebang)) return [];

  const commands: Command[] = [];
  const variables: Variables = new Map();
  let command: Command = { report, words: [], piped: false };
  let redirection = '';
  let hereDocumentEnd: string | null = null;
  const tokens = new RegExp(TOKEN);

  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    const [token] = match;
    if (/^(#|\\[\r\n])/.test(token)) continue;
    if (/^[\r\n;&|()]/.test(token)) {
      if (command.words.length > 0) commands.push(command);
      command = { report, words: [], piped: token === '|' };
      if (/[\r\n]/.test(token) && hereDocumentEnd !== null) {
        tokens.lastIndex = skipHereDocument(text, tokens.lastIndex, hereDocumentEnd);
        hereDocumentEnd = null;
      }
    } else if (/^\d?[<>]/.test(token)) {
      redirection = token;
      if (token.includes('<')) command.piped = true;
    } else if (redirection) {
      if (redirection.includes('<<')) hereDocumentEnd = token.replace(/["'\\]/g, '');
      redirection = '';
    } else addWord(command, token, match.index, variables);
  }
  if (command.words.length > 0) commands.push(command);
  commands.forEach(checkTestBracket);
  return commands;
}

function addWord(command: Command, token: string, start: number, variables: Variables): void {
  const word = { ...expand(token, variables), start, end: start + token.length };
  const edits = shellStraighteningEdits(token, start);
  if (edits[0]) {
    command.report.error(
      'typographic-quote',
      edits[0],
      'The shell does not take a typographic quote for a quote.',
      {
        cure: 'Use a straight quote: " or \'.',
        fix: { title: 'Use straight quotes', edits, certain: true },
      },
    );
    word.dynamic = true;
  }

  const assigned = command.words.length === 0 ? /^([A-Za-z_]\w*)=/.exec(token)?.[1] : undefined;
  if (assigned !== undefined) {
    // A second assignment may be in another branch, so which value holds is not known.
    variables.set(
      assigned,
      word.dynamic || variables.has(assigned) ? null : word.text.slice(assigned.length + 1),
    );
  } else if (command.words.length > 0 || !LEADING_KEYWORDS.includes(token)) command.words.push(word);
}

function expand(token: string, variables: Variables): Pick<Word, 'text' | 'dynamic'> {
  let dynamic = token.includes('{{');
  const text = token.replace(PIECE, (piece, escaped?: string, literal?: string, quoted?: string) => {
    if (escaped !== undefined || literal !== undefined) return escaped ?? literal ?? '';
    return (quoted ?? piece).replace(
      /\\(["$`\\])|\$\{(\w+)\}|\$(\w+)|[$`]/g,
      (whole, plain?: string, braced?: string, bare?: string) => {
        if (plain !== undefined) return plain;
        const value = variables.get(braced ?? bare ?? '') ?? null;
        // Outside quotes, a value with spaces becomes several words and an empty one none.
        if (
          value !== null &&
          value.length <= MAX_VALUE_LENGTH &&
          (quoted !== undefined || /^\S+$/.test(value))
        )
          return value;
        dynamic = true;
        return whole;
      },
    );
  });
  return text.length > MAX_VALUE_LENGTH ? { text: '$', dynamic: true } : { text, dynamic };
}

function skipHereDocument(text: string, from: number, marker: string): number {
  const lines = /[^\r\n]+/g;
  lines.lastIndex = from;
  for (let line = lines.exec(text); line; line = lines.exec(text))
    if (line[0].trim() === marker) return lines.lastIndex;
  return text.length;
}

function checkTestBracket(command: Command): void {
  const { report, words } = command;
  const last = words[words.length - 1];
  if (words[0]?.text !== '[' || !last || last.text === ']' || report.text[last.end - 1] !== ']') return;
  report.warning(
    'script-syntax',
    commandSpan(command),
    'The ] of this test has no space before it, so the test always fails.',
    {
      cure: 'Put a space before the ].',
      fix: {
        title: 'Add the space',
        certain: false,
        edits: [{ start: last.end - 1, end: last.end - 1, text: ' ' }],
      },
    },
  );
}
