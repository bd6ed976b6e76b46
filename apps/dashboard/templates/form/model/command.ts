// A command line as the fields of one of the guide's programs. Each field stays one word, whatever it holds.
import { findProgram, joinCommandLine, scanCommandLine, type Program, type ProgramOperand } from '#task-file';
import { splitPlaceholders, writable } from './field-text.ts';

export interface Command {
  program: Program;
  /** As it was written: bare, or under `/usr/bin`. */
  path: string;
  options: { flag: string; values: string[] }[];
  /** One for each of the program's, empty where it is missing. */
  operands: string[];
}

/** Works on texts in which each placeholder is a short token without spaces or quotes. */
function withTokens(
  texts: readonly string[],
  liquid: boolean,
  work: (texts: string[]) => string[],
): string[] {
  const placeholders: string[] = [];
  const masked = texts.map((text) =>
    splitPlaceholders(text, liquid)
      .map((part, index) => (index % 2 === 1 ? `\0${placeholders.push(part) - 1}\0` : part))
      .join(''),
  );
  return work(masked).map((text) =>
    text.replace(/\0(\d+)\0/g, (_, index: string) => placeholders[Number(index)] ?? ''),
  );
}

const isFlag = (word: string): boolean => /^--?[A-Za-z]|^--$/.test(word);
/** The words of a message are one text. Those of any other list are apart. */
const isList = ({ count, name }: ProgramOperand): boolean => count === 'many' && name !== 'message';

function listWords(text: string, liquid: boolean): string[] {
  return withTokens([text], liquid, ([masked = '']) => masked.split(/[\s,;]+/).filter(Boolean));
}

/** Null for any other program, and for arguments that the fields could not hold. */
export function readCommand(line: string, liquid: boolean): Command | null {
  const [path = '', ...words] = withTokens([line], liquid, ([masked = '']) => {
    const { words, openQuote } = scanCommandLine(masked);
    // A shell's operator does nothing here, but quoting it would hide the checker's warning.
    return openQuote === null && !words.some(({ bare }) => /[<>|;&]/.test(bare))
      ? words.map(({ text }) => text)
      : [];
  });
  const program = findProgram(path);
  if (!program) return null;

  const options: Command['options'] = [];
  const loose: string[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const option = program.options.find(({ flag }) => flag === word);
    if (word === '--') loose.push(...words.splice(0));
    else if (!isFlag(word)) loose.push(word);
    else if (!option || words.length < option.values.length) return null;
    else options.push({ flag: word, values: words.splice(0, option.values.length) });
  }

  const hasSpare = loose.length >= program.operands.length;
  const operands: string[] = [];
  for (const operand of program.operands) {
    const count = operand.count === 'many' ? loose.length : Number(operand.count !== 'optional' || hasSpare);
    const taken = loose.splice(0, count);
    if (isList(operand) && listWords(taken.join(' '), liquid).join('\n') !== taken.join('\n')) return null;
    operands.push(taken.join(' '));
  }
  return loose.length === 0 ? { program, path, options, operands } : null;
}

export function writeCommand({ program, path, options, operands }: Command, liquid: boolean): string {
  const loose = program.operands.flatMap((operand, index) => {
    const value = writable(operands[index] ?? '');
    if (isList(operand)) return listWords(value, liquid);
    return value === '' && operand.count === 'optional' ? [] : [value];
  });
  const flags = options.flatMap(({ flag, values }) => [flag, ...values.map(writable)]);
  const words = [path, ...flags, ...(loose.some(isFlag) ? ['--'] : []), ...loose];
  return withTokens(words, liquid, (masked) => [joinCommandLine(masked)]).join('');
}

/** The flags that a new action starts with, and the values that are not simply empty. */
const DEFAULT_ARGUMENTS: Partial<Record<string, string>> = {
  logger: '-t camfleet "Something happened"',
  event_do: '0 5',
  ftpmput: '-u "" -p "{{ vars.ftp_password }}" "" / /mnt/ramdisk/pictures',
  smtpclient: '-S "" -f "" -s "" -b /var/log/messages',
  httpclient: '-M POST -m "" -S "" 80 "" "" -U /',
  setup_audio: 'start 1 1',
  setup_video: 'start 1 1 1',
  event_media_snapshot: 'trigger /mnt/flash/snapshot.conf',
  event_media_clip: 'write event /mnt/flash/clip.conf',
};

export function newCommandLine({ name }: Program, liquid: boolean): string {
  const opening = DEFAULT_ARGUMENTS[name] ?? '';
  return `/usr/bin/${name} ${liquid ? opening : opening.replace(/\{\{.*?\}\}/g, '')}`;
}
