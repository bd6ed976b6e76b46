import type { Command } from 'commander';
import { ApiError } from '../../api.ts';
import { UsageError } from '../../exit.ts';

/**
 * Lets the arguments of these commands hold `-word`, which commander would read as a row of short options.
 * A leading space hides it, and means nothing in a query.
 */
export function allowExclusions(program: Command, ...path: string[]): void {
  const parseOptions = program.parseOptions.bind(program);
  program.parseOptions = (args) =>
    parseOptions(
      path.every((name, index) => args[index] === name)
        ? args.map((arg) => (/^-(?!-|[fh]?$)/.test(arg) ? ` ${arg}` : arg))
        : args,
    );
}

export function queryOf(words: readonly string[]): string {
  return words.map((word) => word.trim()).join(' ');
}

/** A request that the server cannot read is wrong usage. A mistake in the query is pointed at. */
export async function pointingAtMistakes(query: string, work: Promise<void>): Promise<void> {
  try {
    await work;
  } catch (error) {
    if (!(error instanceof ApiError && error.problem.status === 400)) throw error;
    const { position } = error.problem;
    const pointer = typeof position === 'number' ? `\n  ${query}\n  ${' '.repeat(position)}^` : '';
    throw new UsageError(error.message + pointer);
  }
}
