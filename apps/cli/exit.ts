import { printJson, warn } from './output.ts';

export const EXIT_FAILED = 1;
export const EXIT_USAGE = 2;

/** The command line makes no sense: exit 2. Any other error that a command throws is exit 1. */
export class UsageError extends Error {}

/** Tells the user why the command stopped, and returns the exit code. */
export function reportFailure(error: unknown, json: boolean): number {
  const message = error instanceof Error ? error.message : String(error);
  warn(`error: ${message}`);
  if (json) printJson({ error: { message } });
  return error instanceof UsageError ? EXIT_USAGE : EXIT_FAILED;
}
