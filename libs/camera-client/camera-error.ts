export type CameraErrorCode =
  | 'unreachable'
  | 'timeout'
  | 'connection-lost'
  | 'login'
  | 'forbidden'
  | 'pin-mismatch'
  | 'tls'
  | 'disk-full'
  | 'active-only'
  | 'too-large'
  | 'unsupported'
  | 'bad-reply'
  | 'refused';

const PASSING: readonly CameraErrorCode[] = ['unreachable', 'timeout', 'connection-lost'];

export class CameraError extends Error {
  override readonly name = 'CameraError';
  readonly code: CameraErrorCode;
  /** Whether the same call may work later, with nothing changed by anyone. */
  readonly transient: boolean;

  constructor(code: CameraErrorCode, message: string, transient = PASSING.includes(code)) {
    super(message);
    this.code = code;
    this.transient = transient;
  }
}

export function hasCode(error: unknown, code: CameraErrorCode): error is CameraError {
  return error instanceof CameraError && error.code === code;
}
