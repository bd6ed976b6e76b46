import { WRONG_CLOCK_SECONDS, type CameraView, type Deployment, type OutdatedTemplate } from '#contracts';
import { span } from '../../ui/wording.ts';
import { driftText } from '../wording.ts';
import type { CameraActionName } from './camera-button.tsx';
import { actionsFor, fixFor, isPinMismatch } from './fixes.ts';

const DRIFTS_SHOWN = 5;
const YEAR_SECONDS = 365.25 * 86_400;

export interface CameraProblem {
  title: string;
  color: 'red' | 'orange' | 'yellow' | 'blue';
  lines: string[];
  actions: CameraActionName[];
  /** The tab that tells more. */
  more?: [tab: string, label: string];
  /** The rollout in which it can be tried again. */
  rollout?: number | null;
  /** A rollout of this version fixes it. */
  outdated?: OutdatedTemplate;
}

/** The larger error of the camera's clock and its agent's, in seconds ahead. */
export function clockError({ clockOffsetSeconds, agent }: CameraView): number | null {
  const offsets = [clockOffsetSeconds, agent?.online ? agent.clockOffsetSeconds : null].filter(
    (offset) => offset !== null,
  );
  return offsets.sort((a, b) => Math.abs(b) - Math.abs(a))[0] ?? null;
}

export function clockText(seconds: number): string {
  const years = Math.round(Math.abs(seconds) / YEAR_SECONDS);
  const amount = years > 1 ? `${years} years` : span(seconds);
  return Math.abs(seconds) < 5 ? 'correct' : `${amount} ${seconds > 0 ? 'ahead' : 'behind'}`;
}

function ofContact(camera: CameraView): CameraProblem[] {
  const { reach, reachError, serial, unexpectedSerial } = camera;
  const lines = reachError === null ? [] : [reachError];
  const found: CameraProblem[] = [];
  if (unexpectedSerial !== null) {
    found.push({
      title: 'A different device is at this address',
      color: 'red',
      lines: [
        `Its serial number is ${unexpectedSerial}, not ${serial ?? 'the known one'}. Nothing is deployed until you accept it or correct the address.`,
      ],
      actions: ['accept', 'edit'],
    });
  }
  if (reach === 'denied') {
    const isPin = isPinMismatch(camera, reachError);
    found.push({
      title: isPin ? 'The certificate or key has changed' : 'The camera refused the login',
      color: 'red',
      lines: [...lines, 'camfleet does not retry automatically, because that could lock the account.'],
      actions: [isPin ? 'trust' : 'edit', 'probe'],
    });
  }
  if (reach === 'offline') {
    found.push({
      title: 'The camera does not respond',
      color: 'red',
      lines,
      actions: ['probe'],
      more: ['doctor', 'Open doctor'],
    });
  }
  return found;
}

function ofDeployments(camera: CameraView, history: readonly Deployment[]): CameraProblem[] {
  const { sync, repairHeld } = camera;
  const more: CameraProblem['more'] = ['history', 'View deployments'];
  if (sync === 'stranded') {
    const lines = [
      'A deployment failed, and the previous files are not restored yet. camfleet keeps trying, and deploys nothing else to this camera. If the files cannot be restored, abandon the deployment.',
    ];
    return [{ title: 'The camera is partly changed', color: 'red', lines, actions: ['abandon'], more }];
  }
  if (history.some(({ finishedAt }) => finishedAt === null)) {
    return [{ title: 'A deployment is in progress', color: 'blue', lines: [], actions: [], more }];
  }
  const last = history.find(({ kind, cause }) => kind === 'files' && cause !== 'withdrawn');
  if (!last || last.state === 'succeeded') return [];
  if (last.cause === 'abandoned' && repairHeld === 'abandoned') return [];

  const repair = last.asDeployed && last.cause !== 'not-kept' ? 'repair' : 'repair-today';
  // A connection problem that still exists is listed above this one, with the same buttons.
  const offered = ofContact(camera).flatMap(({ actions }) => actions);
  const fixes = actionsFor(last.cause, camera).filter((action) => !offered.includes(action));
  return [
    {
      title:
        last.template === null ? 'The last repair failed' : `The last deployment of ${last.template} failed`,
      color: 'red',
      lines: last.reason === null ? [] : [last.reason],
      actions: last.template === null ? [...fixes, repair] : fixes,
      rollout: last.rollout,
      more: fixFor(last.cause)?.tab ?? more,
    },
  ];
}

function ofFiles({ sync, drift }: CameraView): CameraProblem[] {
  if (sync !== 'drifted') return [];
  const lines = drift.slice(0, DRIFTS_SHOWN).map(driftText);
  if (drift.length > DRIFTS_SHOWN) lines.push(`And ${drift.length - DRIFTS_SHOWN} more.`);
  const actions = new Set(
    drift.map(({ kind }): CameraActionName => (kind === 'unknown' ? 'adopt' : 'repair')),
  );
  return [
    {
      title: 'The files differ from what was deployed',
      color: 'orange',
      lines,
      actions: [...actions],
      more: ['files', 'Compare files'],
    },
  ];
}

const REPAIR_PAUSED: Record<NonNullable<CameraView['repairHeld']>, CameraProblem> = {
  abandoned: {
    title: 'A deployment was abandoned',
    color: 'red',
    lines: [
      'The camera may have a mix of old and new files. It is not repaired automatically: repair it when it works again.',
    ],
    actions: ['repair'],
    more: ['history', 'View deployments'],
  },
  restored: {
    title: 'The data for this camera was restored from a backup',
    color: 'yellow',
    lines: [
      'The camera may have newer files than the backup. It is not repaired automatically until its files match the restored data.',
      '“Repair as deployed” restores the files from the time of the backup.',
    ],
    actions: ['check'],
    more: ['files', 'Compare files'],
  },
};

function ofValues(camera: CameraView): CameraProblem[] {
  return camera.outdated.map((outdated) => ({
    title: `${outdated.template} is outdated`,
    color: 'yellow',
    lines: [`${outdated.reason} The camera keeps the old values until you roll out the new ones.`],
    actions: [],
    more: ['variables', 'View variables'],
    outdated,
  }));
}

function ofClock(camera: CameraView): CameraProblem[] {
  const error = clockError(camera) ?? 0;
  if (Math.abs(error) <= WRONG_CLOCK_SECONDS) return [];
  const advice = `Schedules use this clock. Set the time or enable NTP in the camera’s own settings. If the camera’s time zone is not ${camera.timeZone}, edit the camera here.`;
  return [
    {
      title: `The camera’s clock is ${clockText(error)}`,
      color: 'yellow',
      lines: [advice],
      actions: ['edit', 'probe'],
    },
  ];
}

/** What is wrong with a camera, and what fixes it. The history is newest first. */
export function problemsOf(camera: CameraView, history: readonly Deployment[]): CameraProblem[] {
  return [
    ...ofContact(camera),
    ...ofDeployments(camera, history),
    ...(camera.repairHeld === null ? [] : [REPAIR_PAUSED[camera.repairHeld]]),
    ...ofFiles(camera),
    ...ofValues(camera),
    ...ofClock(camera),
  ];
}
