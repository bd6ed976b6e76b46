import { CameraError, parseLogLine, type CameraErrorCode, type CameraIdentity } from '#camera-client';
import type { DoctorCheck } from '#contracts';
import { SUPPORTED_VERSION } from '#task-file';
import { clockOffsetSeconds, fileProtocolOf } from '../cameras/index.ts';
import type { Camera } from '../platform/index.ts';

export type CheckResult = Omit<DoctorCheck, 'step'>;

const CLOCK_TOLERANCE_SECONDS = 60;
const QUARTER_HOUR_SECONDS = 900;
const WIDEST_ZONE_GAP_SECONDS = 26 * 3600;

const ADVICE: Partial<Record<CameraErrorCode, string>> = {
  login: 'camfleet cameras edit NAME --username root --password-stdin',
  forbidden: 'camfleet cameras edit NAME --username root --password-stdin',
  'pin-mismatch': 'If you know why it changed: camfleet cameras trust NAME',
  tls: 'For old firmware: camfleet cameras edit NAME --legacy-tls',
};

/** A camera's failure is a finding. Any other error is ours, and goes on up. */
export function cameraError(error: unknown): CameraError {
  if (error instanceof CameraError) return error;
  throw error;
}

export function passed(detail: string): CheckResult {
  return { status: 'ok', detail };
}

/** The error's own message already holds advice. The cure adds the command, where there is one. */
export function failed(error: CameraError, cure = ADVICE[error.code]): CheckResult {
  return { status: 'failed', detail: error.message, cure };
}

export function checkIdentity({ model, serial, firmware }: CameraIdentity, camera: Camera): CheckResult {
  if (serial === null) {
    return { status: 'warning', detail: 'It tells no serial, so a swapped camera would go unnoticed.' };
  }
  if (camera.serial === null || camera.serial === serial) {
    return passed(`${model ?? 'Unknown model'}, firmware ${firmware ?? 'unknown'}, serial ${serial}.`);
  }
  return {
    status: 'failed',
    detail: `Its serial is ${serial}, not ${camera.serial}. Deployments to it are stopped.`,
    cure: 'If the camera was replaced: camfleet cameras accept NAME',
  };
}

export function checkVersion({ manager, supported }: { manager: string; supported: string }): CheckResult {
  const limit = supported < SUPPORTED_VERSION ? ' A file of a later version is refused.' : '';
  return passed(`Event manager ${manager} takes task files up to version ${supported}.${limit}`);
}

export function checkFileServer(error: CameraError, identity: CameraIdentity, camera: Camera): CheckResult {
  const sftp = 'camfleet cameras edit NAME --delivery sftp';
  if (fileProtocolOf(camera) === 'sftp') return failed(error);
  if (identity.ftpEnabled === false && error.transient) {
    const cure = `camfleet cameras enable-ftp NAME${identity.sftpSupported ? `, or use SFTP: ${sftp}` : ''}`;
    return { status: 'failed', detail: 'FTP is switched off on the camera.', cure };
  }
  return failed(
    error,
    identity.sftpSupported && error.transient ? `It also offers SFTP: ${sftp}` : undefined,
  );
}

export function checkLog(lines: readonly string[]): CheckResult {
  const timed = lines.filter((line) => parseLogLine(line).clock !== null).length;
  if (timed > 0) return passed(`The log is readable: ${timed} of ${lines.length} lines carry a time.`);
  const found =
    lines.length === 0 ? 'The log is empty.' : `None of the log's ${lines.length} lines has a known form.`;
  return { status: 'warning', detail: `${found} A deployment succeeds only once its reload shows there.` };
}

export function checkClock({ clock }: CameraIdentity, { timeZone }: Camera): CheckResult {
  const offset = clockOffsetSeconds(clock, timeZone);
  if (offset === null) return { status: 'warning', detail: 'It does not tell its time.' };
  const gap = Math.abs(offset);
  if (gap <= CLOCK_TOLERANCE_SECONDS)
    return passed(`The clock is within ${gap + 1} s of the time in ${timeZone}.`);

  const amount =
    gap > WIDEST_ZONE_GAP_SECONDS ? `${Math.round(gap / 86_400)} days` : `${Math.round(gap / 60)} min`;
  const detail = `It shows ${clock ?? ''}, ${amount} ${offset < 0 ? 'behind' : 'ahead of'} the time in ${timeZone}.`;
  const offQuarter = Math.abs(gap - Math.round(gap / QUARTER_HOUR_SECONDS) * QUARTER_HOUR_SECONDS);
  const cure =
    gap <= WIDEST_ZONE_GAP_SECONDS && offQuarter <= CLOCK_TOLERANCE_SECONDS
      ? 'That looks like another time zone: camfleet cameras edit NAME --time-zone ZONE'
      : "Schedules run by this clock. Set it, or turn on NTP, in the camera's date and time settings.";
  return { status: 'warning', detail, cure };
}
