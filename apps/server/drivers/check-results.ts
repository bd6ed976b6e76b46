import { CameraError, parseLogLine, type CameraErrorCode, type CameraIdentity } from '#camera-client';
import type { DoctorCheck } from '#contracts';
import { SUPPORTED_VERSION } from '#task-file';
import { clockOffsetSeconds, fileProtocolOf } from '../cameras/index.ts';
import type { Camera } from '../platform/index.ts';

export type CheckResult = Omit<DoctorCheck, 'step'>;

const CLOCK_TOLERANCE_SECONDS = 60;
const QUARTER_HOUR_SECONDS = 900;
const WIDEST_ZONE_GAP_SECONDS = 26 * 3600;

type Advice = Pick<CheckResult, 'cure' | 'command'>;

const EDIT = 'camfleet cameras edit NAME';
const USE_ADMIN: Advice = {
  cure: "Enter an administrator's login in the camera's settings.",
  command: `${EDIT} --username root --password-stdin`,
};
const USE_SFTP: Advice = {
  cure: 'The camera also offers SFTP. Set its file delivery to SFTP.',
  command: `${EDIT} --delivery sftp`,
};

const ADVICE: Partial<Record<CameraErrorCode, Advice>> = {
  login: USE_ADMIN,
  forbidden: USE_ADMIN,
  'pin-mismatch': {
    cure: 'If you know why it changed, trust the new one.',
    command: 'camfleet cameras trust NAME',
  },
  tls: { cure: 'For old firmware, allow weak encryption.', command: `${EDIT} --legacy-tls` },
};

/** A camera's failure is a finding. Any other error is ours, and goes on up. */
export function cameraError(error: unknown): CameraError {
  if (error instanceof CameraError) return error;
  throw error;
}

export function passed(detail: string): CheckResult {
  return { status: 'ok', detail };
}

export function failed(error: CameraError, advice = ADVICE[error.code]): CheckResult {
  return { status: 'failed', detail: error.message, ...advice };
}

export function checkIdentity({ model, serial, firmware }: CameraIdentity, camera: Camera): CheckResult {
  if (serial === null) {
    return {
      status: 'warning',
      detail: 'The camera reports no serial number, so camfleet cannot detect a replacement.',
    };
  }
  if (camera.serial === null || camera.serial === serial) {
    return passed(`${model ?? 'Unknown model'}, firmware ${firmware ?? 'unknown'}, serial ${serial}.`);
  }
  return {
    status: 'failed',
    detail: `Its serial is ${serial}, not ${camera.serial}. Deployments to it are stopped.`,
    cure: 'If the camera was replaced, accept the new device.',
    command: 'camfleet cameras accept NAME',
  };
}

export function checkVersion({ manager, supported }: { manager: string; supported: string }): CheckResult {
  const limit = supported < SUPPORTED_VERSION ? ' A file of a later version is refused.' : '';
  return passed(`Event manager ${manager} accepts task files up to version ${supported}.${limit}`);
}

export function checkFileServer(error: CameraError, identity: CameraIdentity, camera: Camera): CheckResult {
  if (fileProtocolOf(camera) === 'sftp') return failed(error);
  if (identity.ftpEnabled === false && error.transient) {
    const cure = `Enable FTP${identity.sftpSupported ? ', or set the file delivery to SFTP' : ''}.`;
    return {
      status: 'failed',
      detail: 'FTP is disabled on the camera.',
      cure,
      command: 'camfleet cameras enable-ftp NAME',
    };
  }
  return failed(error, identity.sftpSupported && error.transient ? USE_SFTP : undefined);
}

export function checkLog(lines: readonly string[]): CheckResult {
  const timed = lines.filter((line) => parseLogLine(line).clock !== null).length;
  if (timed > 0) return passed(`The log is readable: ${timed} of ${lines.length} lines have a time.`);
  const found =
    lines.length === 0 ? 'The log is empty.' : `None of the log's ${lines.length} lines has a known format.`;
  return { status: 'warning', detail: `${found} A deployment succeeds only when the log shows its reload.` };
}

export function checkClock({ clock }: CameraIdentity, { timeZone }: Camera): CheckResult {
  const offset = clockOffsetSeconds(clock, timeZone);
  if (offset === null) return { status: 'warning', detail: 'The camera does not report its time.' };
  const gap = Math.abs(offset);
  if (gap <= CLOCK_TOLERANCE_SECONDS)
    return passed(`The clock is within ${gap + 1} s of the time in ${timeZone}.`);

  const amount =
    gap > WIDEST_ZONE_GAP_SECONDS ? `${Math.round(gap / 86_400)} days` : `${Math.round(gap / 60)} min`;
  const detail = `It shows ${clock ?? ''}, ${amount} ${offset < 0 ? 'behind' : 'ahead of'} the time in ${timeZone}.`;
  const offQuarter = Math.abs(gap - Math.round(gap / QUARTER_HOUR_SECONDS) * QUARTER_HOUR_SECONDS);
  const isAnotherZone = gap <= WIDEST_ZONE_GAP_SECONDS && offQuarter <= CLOCK_TOLERANCE_SECONDS;
  const advice: Advice = isAnotherZone
    ? {
        cure: "That looks like another time zone. Correct the camera's time zone.",
        command: `${EDIT} --time-zone ZONE`,
      }
    : {
        cure: "Schedules follow this clock. Set it, or turn on NTP, in the camera's date and time settings.",
      };
  return { status: 'warning', detail, ...advice };
}
