import { TEMPORARY_CAUSES } from '../../drivers/index.ts';

/** A deployment that kills its worker each time must not do so for ever. */
export const MAX_FREE_CLAIMS = 25;
const MAX_DELAY_MS = 300_000;

/** The retries that remain if the deployment is tried again, or null if it is not. */
export function retriesAfter(
  cause: string,
  { retriesLeft, claims }: { retriesLeft: number; claims: number },
): number | null {
  // The server's own restart is not the camera's fault.
  if (cause === 'interrupted' && claims < MAX_FREE_CLAIMS) return retriesLeft;
  return TEMPORARY_CAUSES.includes(cause) && retriesLeft > 0 ? retriesLeft - 1 : null;
}

/** Doubles from a second up to five minutes. A refused login waits the longest, so as not to lock the account. */
export function retryDelayMs(cause: string, claims: number, random = Math.random()): number {
  const ceiling = cause === 'login' ? MAX_DELAY_MS : Math.min(MAX_DELAY_MS, 1000 * 2 ** (claims - 1));
  return Math.round(ceiling * (0.5 + random / 2));
}
