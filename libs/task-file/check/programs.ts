import { replacement } from '../findings.ts';
import { baseName } from '../language/limits.ts';
import { parseProgramArguments } from '../programs/arguments.ts';
import { findProgram, type Program } from '../programs/definitions.ts';
import { findPasswords } from '../programs/passwords.ts';
import { checkOutput, checkStorage } from './capabilities.ts';
import { argvOf, commandSpan, type Command, type Word } from './command.ts';
import type { CheckOptions } from './options.ts';

/** Longer commands are left alone, which bounds the work. */
const MAX_WORDS = 200;

/** Checks one command against what the guide says of its program. */
export function checkCommand(written: Command, options: CheckOptions): void {
  if (written.words.length > MAX_WORDS) return;
  const path = written.words[0]?.text ?? '';
  const program = findProgram(path);
  const isCurl = baseName(path) === 'curl';
  const command = {
    ...written,
    words: written.words.map((word) => withPlainDash(written, word, program, isCurl)),
  };

  if (program) checkArguments(command, program, options);
  if (isCurl) checkCurl(command);
  checkStorage(command, options);
  for (const { index, password } of findPasswords(argvOf(command))) {
    const word = command.words[index];
    if (!word || word.dynamic || options.secrets?.includes(password)) continue;
    command.report.warning('clear-password', word, 'A password stands here in clear.', {
      cure: 'Make it a secret variable of a template, and give the account no more rights than this task needs.',
    });
  }
}

/** The guide prints several flags with an en dash, which comes along when they are pasted. */
function withPlainDash({ report }: Command, word: Word, program: Program | undefined, isCurl: boolean): Word {
  const text = word.text.replace(/^[–—−‐‑]/, '-');
  const isFlag = program?.options.some(({ flag }) => flag === text) ?? (isCurl && /^-[A-Za-z]$/.test(text));
  if (text === word.text || !isFlag || !report.text.startsWith(word.text, word.start)) return word;
  report.error(
    'typographic-dash',
    word,
    `The flag ${text} begins with a typographic dash, so the program will not know it.`,
    {
      cure: 'Use a plain hyphen.',
      fix: replacement('Use a plain hyphen', { start: word.start, end: word.start + 1 }, '-', true),
    },
  );
  return { ...word, text };
}

function checkArguments(command: Command, program: Program, options: CheckOptions): void {
  const args = command.words.slice(1);
  const parsed = parseProgramArguments(
    program,
    args.map(({ text }) => text),
  );
  // A dynamic word may be any number of words, which leaves only the flags certain.
  const isUncertain = args.some(({ dynamic }) => dynamic);
  for (const { code, index, message, cure } of parsed.mistakes) {
    if (args[index]?.dynamic || (isUncertain && code !== 'unknown-flag')) continue;
    if (program.name === 'logger' && command.piped && index < 0) continue;
    command.report.warning(code, args[index] ?? commandSpan(command), message, { cure });
  }
  const output = parsed.values.find(({ definition }) => definition.name === 'doindex');
  const word = output && args[output.index];
  if (word) checkOutput(command.report, word, options.capabilities ?? {});
}

/** The guide defers to curl's own manual, so only the lack of any address is certain. */
function checkCurl(command: Command): void {
  const takesValue = /^(-[a-zA-Z]*[dFuHXomTA]|--(data(-\w+)?|form|user|header|request|output|max-time))$/;
  const hasAddress = command.words.some(
    ({ text, dynamic }, index) =>
      index > 0 &&
      (dynamic ||
        /^(--url|--config|-K)/.test(text) ||
        (!text.startsWith('-') && !takesValue.test(command.words[index - 1]?.text ?? ''))),
  );
  if (!hasAddress) {
    command.report.warning('missing-argument', commandSpan(command), 'curl lacks its URL.', {
      cure: 'Write curl [options] URL (guide §5.3).',
    });
  }
}
