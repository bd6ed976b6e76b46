import { applyEdits, type Report } from '../findings.ts';
import { scanCommandLine, type CommandWord } from '../language/command-line.ts';
import { baseName, MAX_PROCESS_BYTES } from '../language/limits.ts';
import { straighteningEdits } from '../text/typography.ts';
import { childElements, textOf, valueSpan, type XmlElement } from '../xml/nodes.ts';
import type { Command } from './command.ts';

const SHELL_OPERATOR = /[<>|;]|&&|^&$/;

/** The commands of every `process`, those of invalid events too, so that one pass finds all that is wrong with them. */
export function processCommands(report: Report, root: XmlElement): Command[] {
  return childElements(root, 'event')
    .flatMap((event) => childElements(event, 'process'))
    .flatMap((element) => processCommand(report, element) ?? []);
}

function processCommand(report: Report, element: XmlElement): Command | null {
  const written = textOf(element).trim().replace(/\n/g, ' ');
  if (written.length > MAX_PROCESS_BYTES * 4) return null;
  const whole = valueSpan(report.text, element);
  const source = report.text.slice(whole.start, whole.end);
  const hasWrongQuotes = straighteningEdits(source, 0).length > 0;
  // A template's placeholder stays one word, whatever spaces it has.
  const line = (hasWrongQuotes ? applyEdits(written, straighteningEdits(written, 0)) : written).replace(
    /\{\{.*?\}\}/g,
    (placeholder) => '{'.repeat(placeholder.length),
  );
  const scanned = scanCommandLine(line).words;

  let searchFrom = 0;
  const words = scanned.map(({ text, start, end }) => {
    const spelt = written.slice(start, end);
    const found = source.indexOf(spelt, searchFrom);
    if (found >= 0) searchFrom = found + spelt.length;
    const span = found < 0 ? whole : { start: whole.start + found, end: whole.start + searchFrom };
    return { text, dynamic: text.includes('{{'), ...span };
  });

  const glued = words[scanned.findIndex(({ bare }) => bare.includes('\u00a0'))];
  if (glued) {
    report.warning('no-break-space', glued, 'This has a no-break space, which does not separate words.', {
      cure: 'Type a plain space in its place.',
    });
  }

  const index = scanned.findIndex(({ bare }) => SHELL_OPERATOR.test(bare));
  const culprit = index >= 0 ? index : scanned.findIndex((word) => isWildcard(word, scanned[0]?.text ?? ''));
  const at = words[culprit];
  if (at) {
    const mark = SHELL_OPERATOR.exec(scanned[culprit]?.bare ?? '')?.[0] ?? '*';
    report.warning(
      'shell-syntax',
      at,
      `A process has no shell, so ${mark} reaches the program as plain text.`,
      {
        cure: 'Move the command into a script. If the character is meant as text, put it in quotes.',
      },
    );
  }
  const own = index > 0 && /^\d?[<>|;&]/.test(scanned[index]?.bare ?? '') ? words.slice(0, index) : words;
  return words.length > 0 ? { report, words: own, piped: index >= 0 } : null;
}

function isWildcard({ bare }: CommandWord, program: string): boolean {
  return (
    bare.includes('*') &&
    /^(cp|mv|rm|cat|ls|tar|ftpmput|smtpclient)$/.test(baseName(program)) &&
    bare.includes('/')
  );
}
