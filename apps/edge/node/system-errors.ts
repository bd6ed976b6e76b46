import { getSystemErrorMap } from 'node:util';
import { reasonOf } from '../core/index.ts';

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** `permission denied`, without the call and path that Node puts around it. */
export function causeOf(error: unknown): string {
  const errno = (error as NodeJS.ErrnoException | undefined)?.errno ?? 0;
  return getSystemErrorMap().get(errno)?.[1] ?? reasonOf(error);
}
