import { findProgram, parseProgramArguments, type ProgramArguments } from '#task-file';
import { reasonOf } from '../core/log.ts';

/** How a command ended. The codes are the guide's (§6.1): 0 done, 1 failed or timed out, 2 wrong parameters. */
export interface Outcome {
  code: number;
  message?: string;
}

export class WrongParameters extends Error {}

export function failureOf(error: unknown): Outcome {
  return { code: error instanceof WrongParameters ? 2 : 1, message: reasonOf(error) };
}

/** The arguments of one call of a program of the guide, read by the checker's own definitions. */
export class Invocation {
  private readonly parsed: ProgramArguments;

  constructor(
    readonly name: string,
    args: readonly string[],
  ) {
    const program = findProgram(name);
    if (!program) throw new WrongParameters(`There is no command ${name}.`);
    this.parsed = parseProgramArguments(program, args);
    const [mistake] = this.parsed.mistakes;
    if (mistake) throw new WrongParameters(`${mistake.message} ${mistake.cure}`);
  }

  /** The words after the last use of a flag. */
  values(flag: string): string[] | undefined {
    return this.parsed.options[flag]?.at(-1);
  }

  value(flag: string): string | undefined {
    return this.values(flag)?.[0];
  }

  /** The value of each use of a flag. */
  every(flag: string): string[] {
    return (this.parsed.options[flag] ?? []).flat();
  }

  operands(name: string): string[] {
    return this.parsed.operands[name] ?? [];
  }

  operand(name: string): string {
    return this.operands(name)[0] ?? '';
  }
}

/** A timer that is set further ahead than this fires at once. */
export function timerMs(seconds: string | number): number {
  return Math.min(Number(seconds) * 1000, 2 ** 31 - 1);
}
