import { getSystemErrorMap } from 'node:util';

/** The same error with the bare cause, `permission denied`, without the call and path around it. */
export function bare(error: unknown): Error {
  if (!(error instanceof Error)) return new Error(String(error));
  const cause = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
  if (cause) error.message = cause;
  return error;
}

export function throwBare(error: unknown): never {
  throw bare(error);
}
