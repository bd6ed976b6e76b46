import { CameraError } from '#camera-client';
import { Problem, type Camera } from '../platform/index.ts';

/** Temporary errors. Any other, a wrong password above all, is not tried again. */
export const TEMPORARY_CAUSES = [
  'unreachable',
  'timeout',
  'connection-lost',
  'busy',
  'read-back',
  'not-reloaded',
  'interrupted',
];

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
    return new Failure(
      error.transient && !TEMPORARY_CAUSES.includes(error.code) ? 'busy' : error.code,
      error.message,
    );
  }
}

/** Found before anything was written: this change cannot go to this camera. */
export class Refusal extends Failure {}

/** For a person's request: a refusal is a conflict, and a camera's error a bad gateway. Any other error is ours. */
export function asProblem({ name }: Pick<Camera, 'name'>, error: unknown, refusalStatus = 409): unknown {
  if (!(error instanceof Failure || error instanceof CameraError)) return error;
  return new Problem(error instanceof Refusal ? refusalStatus : 502, `${name}: ${error.message}`, {
    cause: error.code,
  });
}
