import { quoted } from '../findings.ts';
import {
  optionUsage,
  programUsage,
  type Program,
  type ProgramOption,
  type ProgramValue,
} from './definitions.ts';

export interface ArgumentMistake {
  code: 'unknown-flag' | 'missing-argument' | 'invalid-argument';
  /** Of the argument at fault, or -1 for the command as a whole. */
  index: number;
  /** Never quotes a word that might be a password. */
  message: string;
  cure: string;
}

export interface ProgramArguments {
  /** For each flag that was given, the values of each use of it. */
  options: Partial<Record<string, string[][]>>;
  /** The words of each operand, by its name. */
  operands: Partial<Record<string, string[]>>;
  /** Every value with its definition and its index among the arguments. */
  values: { definition: ProgramValue; text: string; index: number }[];
  mistakes: ArgumentMistake[];
}

type Word = { text: string; index: number };

/** Reads the arguments of one of the guide's programs, without the program's own name. */
export function parseProgramArguments(program: Program, args: readonly string[]): ProgramArguments {
  const parsed: ProgramArguments = { options: {}, operands: {}, values: [], mistakes: [] };
  const words = args.map((text, index) => ({ text, index }));
  const loose: Word[] = [];
  for (let word = words.shift(); word; word = words.shift()) {
    if (word.text === '--') loose.push(...words.splice(0));
    else if (/^--?[A-Za-z]/.test(word.text)) takeOption(program, word, words, parsed);
    else loose.push(word);
  }
  takeOperands(program, loose, parsed);
  for (const option of program.options)
    if (option.required && !parsed.options[option.flag]) lack(program, optionUsage(option), parsed);
  checkCombinations(program, parsed);
  for (const { definition, text, index } of parsed.values) {
    const wanted = unmetForm(program, definition, text);
    const message = `The ${definition.name} of ${program.name} is not valid.`;
    if (wanted) parsed.mistakes.push({ code: 'invalid-argument', index, message, cure: `Give ${wanted}.` });
  }
  return parsed;
}

function takeOption(program: Program, { text, index }: Word, rest: Word[], parsed: ProgramArguments): void {
  const exact = program.options.find(({ flag }) => flag === text);
  // `-t10`, as getopt reads it. httpclient has long flags, so it cannot be using getopt.
  const isJoined = ({ flag, values }: ProgramOption): boolean => values.length === 1 && text.startsWith(flag);
  const option = exact ?? (program.name === 'httpclient' ? undefined : program.options.find(isJoined));
  if (!option) {
    const flags = program.options.map(({ flag }) => flag).join(' ');
    const cure = flags
      ? `Its flags are ${flags} (guide §${program.section}).`
      : `Write ${programUsage(program)}.`;
    parsed.mistakes.push({
      code: 'unknown-flag',
      index,
      message: `${program.name} has no flag ${quoted(text.split('=')[0] ?? '')}.`,
      cure,
    });
    return;
  }

  const taken: Word[] = exact ? [] : [{ text: text.slice(option.flag.length), index }];
  for (const { kind } of option.values.slice(taken.length)) {
    const [next] = rest;
    if (!next || (kind !== 'password' && program.options.some(({ flag }) => flag === next.text))) break;
    taken.push(...rest.splice(0, 1));
  }
  if (taken.length < option.values.length) {
    const message = `${option.flag} of ${program.name} lacks its ${option.values[taken.length]?.name ?? ''}.`;
    parsed.mistakes.push({ code: 'missing-argument', index, message, cure: `Write ${optionUsage(option)}.` });
  }
  (parsed.options[option.flag] ??= []).push(taken.map((word) => word.text));
  option.values.forEach((definition, place) => {
    const word = taken[place];
    if (word) parsed.values.push({ definition, ...word });
  });
}

function takeOperands(program: Program, words: Word[], parsed: ProgramArguments): void {
  const hasSpare = words.length >= program.operands.length;
  for (const definition of program.operands) {
    if (definition.count === 'optional' && !hasSpare) continue;
    const taken = words.splice(0, definition.count === 'many' ? words.length : 1);
    if (taken.length === 0) {
      lack(program, definition.name, parsed);
      return;
    }
    parsed.operands[definition.name] = taken.map(({ text }) => text);
    for (const word of taken) parsed.values.push({ definition, ...word });
  }
  // After an unknown flag, a spare word is most likely its value.
  if (words[0] && !parsed.mistakes.some(({ code }) => code === 'unknown-flag')) {
    const cure = `Write ${programUsage(program)}, with quotes around a value that has spaces.`;
    parsed.mistakes.push({
      code: 'invalid-argument',
      index: words[0].index,
      message: `${program.name} has too many arguments.`,
      cure,
    });
  }
}

function lack(program: Program, what: string, parsed: ProgramArguments): void {
  const cure = `Write ${programUsage(program)} (guide §${program.section}).`;
  parsed.mistakes.push({
    code: 'missing-argument',
    index: -1,
    message: `${program.name} lacks ${what}.`,
    cure,
  });
}

function checkCombinations(program: Program, parsed: ProgramArguments): void {
  const { options, operands } = parsed;
  const clash = (message: string): void => {
    parsed.mistakes.push({ code: 'invalid-argument', index: -1, message, cure: 'Remove one of them.' });
  };
  if (program.name === 'httpclient') {
    const method = options['-M']?.[0]?.[0];
    if (method === 'POST' && !options['-m']) lack(program, '-m MESSAGE, which POST needs', parsed);
    if (method === 'UPLOAD' && !options['-file'] && !options['-folder'])
      lack(program, '-file or -folder, which UPLOAD needs', parsed);
    if (options['-file'] && options['-folder']) clash('httpclient takes -file or -folder, not both.');
  }
  if (
    program.name === 'event_media_clip' &&
    operands.mode?.[0] === 'seq' &&
    /^(write|wait)$/.test(operands.action?.[0] ?? '')
  ) {
    clash('A sequential recording has no write or wait action.');
  }
}

/** What the value should have been, unless it is fine. */
function unmetForm(
  program: Program,
  { kind, choices, min = 0, max }: ProgramValue,
  text: string,
): string | null {
  // Every logger also takes facility.level and the short names of two levels.
  const word =
    program.name === 'logger'
      ? text
          .replace(/^\w+\./, '')
          .replace(/^err$/, 'error')
          .replace(/^warn$/, 'warning')
      : text;
  if (choices && !choices.includes(word)) return `one of: ${choices.join(', ')}`;
  if (kind === 'absolute-path' && !text.startsWith('/'))
    return 'an absolute path, such as /mnt/flash/media.conf';
  if (
    kind === 'integer' &&
    !(/^\d+$/.test(text) && Number(text) >= min && Number(text) <= (max ?? Infinity))
  ) {
    return `a whole number from ${min}${max === undefined ? '' : ` to ${max}`}`;
  }
  return null;
}
