import { reasonOf } from '../../core/log.ts';
import { native } from './native.ts';
import { shell } from './shell.ts';

export const USAGE = `Usage: camfleet-edge run --config FILE [--task-dir FOLDER] [--state-dir FOLDER] [--verbose]
       camfleet-edge signal TYPE ID STATUS [--config FILE] [--state-dir FOLDER]
       camfleet-edge --version

run     runs the task folder, with or without a broker, until stopped.
        "camfleet cameras agent-config" prints the config file.
signal  tells the running agent of an input, such as: di 0 trigger
`;

export class UsageError extends Error {}

export interface CommandLine {
  words: string[];
  /** By name, without the dashes. A switch has an empty value. */
  options: Record<string, string | undefined>;
}

export function parseCommandLine(args: string[], valued: string[], switches: string[] = []): CommandLine {
  const line: CommandLine = { words: [], options: {} };
  const rest = [...args];
  for (let word; (word = rest.shift()) !== undefined;) {
    const [, name = '', attached] = /^--([^=]+)(?:=([^]*))?$/.exec(word) ?? [];
    if (word === '--') line.words.push(...rest.splice(0));
    else if (!/^-\D/.test(word)) line.words.push(word);
    else if (switches.includes(name) && attached === undefined) line.options[name] = '';
    else if (!valued.includes(name)) throw new UsageError(`unknown option '${word}'`);
    else if ((line.options[name] = attached ?? rest.shift()) === undefined) {
      throw new UsageError(`option '${word}' needs a value`);
    }
  }
  return line;
}

/** Exits with 0 when it is done, 1 if the work failed, and 2 for wrong usage. */
export function runCommand(command: (args: string[]) => Promise<void>): void {
  if (native.args[0] === 'help' || native.args.some((word) => word === '--help' || word === '-h')) {
    shell.print(USAGE);
    native.exit(0);
  }
  command(native.args).then(
    () => native.exit(0),
    (error: unknown) => {
      shell.warn(`error: ${reasonOf(error)}\n`);
      native.exit(error instanceof UsageError ? 2 : 1);
    },
  );
}
