import type { CameraError } from '#camera-client';

/** Causes that may pass by themselves. Any other, a wrong password above all, is not tried again. */
const PASSING = [
  'unreachable',
  'timeout',
  'connection-lost',
  'busy',
  'read-back',
  'not-reloaded',
  'interrupted',
];
/** A deployment that kills its worker each time must not do so for ever. */
export const MAX_FREE_CLAIMS = 25;
const MAX_DELAY_MS = 300_000;

export const WITHDRAWN = 'Its rollout took it back before the next try.';

/** Why a deployment did not go through. `code` is for programs, the message for people. */
export class Failure extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }

  static from(error: Failure | CameraError): Failure {
    if (error instanceof Failure) return error;
    return new Failure(error.transient && !PASSING.includes(error.code) ? 'busy' : error.code, error.message);
  }
}

/** Found before anything was written: this change cannot go to this camera. */
export class Refusal extends Failure {}

/** The retries that remain if the deployment is tried again, or null if it is not. */
export function retriesAfter(
  cause: string,
  { retriesLeft, claims }: { retriesLeft: number; claims: number },
): number | null {
  // The server's own restart is not the camera's fault.
  if (cause === 'interrupted' && claims < MAX_FREE_CLAIMS) return retriesLeft;
  return PASSING.includes(cause) && retriesLeft > 0 ? retriesLeft - 1 : null;
}

/** Doubles from a second up to five minutes. A refused login waits the longest, so as not to lock the account. */
export function retryDelayMs(cause: string, claims: number, random = Math.random()): number {
  const ceiling = cause === 'login' ? MAX_DELAY_MS : Math.min(MAX_DELAY_MS, 1000 * 2 ** (claims - 1));
  return Math.round(ceiling * (0.5 + random / 2));
}
