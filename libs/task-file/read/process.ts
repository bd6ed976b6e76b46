import { applyEdits, type Report } from '../findings.ts';
import { scanCommandLine } from '../language/command-line.ts';
import { MAX_PROCESS_BYTES, MAX_PROCESS_WORDS } from '../language/limits.ts';
import { straighteningEdits } from '../text/typography.ts';
import { encodeUtf8 } from '../text/unicode.ts';
import { textNodes, valueSpan, type XmlElement } from '../xml/nodes.ts';
import { readValue } from './values.ts';

export function readProcess(report: Report, element: XmlElement): string {
  const at = valueSpan(report.text, element);
  let line = readValue(report, element).replace(/\r\n?|\n/g, ' ');

  // Looked for in the source, so that a character reference can still put such a quote in a message.
  const edits = textNodes(element).flatMap(({ start, end }) =>
    straighteningEdits(report.text.slice(start, end), start),
  );
  if (edits[0]) {
    line = applyEdits(line, straighteningEdits(line, 0));
    const certain = scanCommandLine(line).openQuote === null;
    report.error(
      'typographic-quote',
      edits[0],
      'The process has typographic quotes, which do not group words.',
      {
        cure: 'Use straight quotes: " or \'.',
        fix: { title: 'Use straight quotes', edits, certain },
      },
    );
  }

  const { words, openQuote } = scanCommandLine(line);
  const bytes = encodeUtf8(line).length;
  const cure = 'Move the command into a script, and run that.';
  if (!words[0]?.text) {
    report.error('invalid-value', at, 'The process names no program.', {
      cure: 'Give the path of a program or a script.',
    });
  }
  if (openQuote !== null) {
    report.error('unclosed-quote', at, `The process opens a ${openQuote} and never closes it.`, {
      cure: 'Close it. For the character itself, put it inside quotes of the other kind.',
    });
  }
  if (bytes > MAX_PROCESS_BYTES) {
    report.error(
      'process-too-long',
      at,
      `The process is ${bytes} bytes long; the limit is ${MAX_PROCESS_BYTES}.`,
      { cure },
    );
  }
  if (words.length > MAX_PROCESS_WORDS) {
    const message = `The process has ${words.length} words; the limit is ${MAX_PROCESS_WORDS}, the program included.`;
    report.error('too-many-words', at, message, { cure });
  }
  return line;
}
