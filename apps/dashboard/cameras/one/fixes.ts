import type { CameraView, DoctorCheck } from '#contracts';
import type { CameraActionName } from './camera-button.tsx';

/** What the dashboard offers beside a failure. The server's message names the action, and this is its control. */
export interface Fix {
  actions: CameraActionName[];
  /** The tab of the camera's page on which to fix it, and the label of the link. */
  tab?: [tab: string, label: string];
}

const EDIT: Fix = { actions: ['edit'] };

const FIXES = new Map<string | null, Fix>([
  ['render', { actions: [], tab: ['variables', 'Edit variables'] }],
  ['not-ours', { actions: ['adopt'], tab: ['files', 'View files'] }],
  ['serial', { actions: ['accept', 'edit'] }],
  ['pin-mismatch', { actions: ['trust'] }],
  ['login', { actions: ['edit', 'probe'] }],
  ['forbidden', EDIT],
  ['tls', EDIT],
  ['unsupported', EDIT],
  ['shared-folder', EDIT],
  ['no-task-folder', EDIT],
]);

/** By the cause code of a failed deployment. */
export function fixFor(cause: string | null): Fix | undefined {
  return FIXES.get(cause);
}

/** The failure may be old, and then there is no new device to accept any more. */
export function actionsFor(
  cause: string | null,
  camera: Pick<CameraView, 'unexpectedSerial'>,
): CameraActionName[] {
  return (fixFor(cause)?.actions ?? []).filter(
    (action) => action !== 'accept' || camera.unexpectedSerial !== null,
  );
}

/** A connection error comes without a code, so only its text tells a changed certificate from a wrong password. */
export function isPinMismatch({ pins }: Pick<CameraView, 'pins'>, message: string | null): boolean {
  return Object.keys(pins).length > 0 && /certificate|host key/i.test(message ?? '');
}

/** For a check that comes with advice. */
export function doctorActions(
  { step, detail, cure }: DoctorCheck,
  camera: Pick<CameraView, 'pins' | 'delivery'>,
): CameraActionName[] {
  if (cure === undefined) return [];
  if (step === 'identity') return ['accept'];
  if (isPinMismatch(camera, detail)) return ['trust'];
  return step === 'files' && camera.delivery !== 'sftp' ? ['enable-ftp', 'edit'] : ['edit'];
}
