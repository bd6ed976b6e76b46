import type { CameraView, ComparedFile, Drift } from '#contracts';
import { compareNames } from '#contracts/name-order';

export const DELIVERY_WORDS: Record<CameraView['delivery'], string> = {
  ftp: 'FTP',
  ftps: 'FTPS',
  sftp: 'SFTP',
  mqtt: 'MQTT (agent)',
};

export const RUNNER_WORDS: Record<CameraView['runner'], string> = {
  firmware: 'Camera firmware',
  edge: 'camfleet agent',
};

export const DRIFT_POLICY_WORDS: Record<CameraView['driftPolicy'], string> = {
  report: 'Report only',
  repair: 'Repair automatically, as deployed',
};

export const REPAIR_WORDS = {
  asDeployed:
    'Restores the exact files that were deployed. Variable changes are not applied, so an outdated camera stays outdated.',
  today:
    'Deploys the templates again with the current values, including values that no rollout has tested. There are no waves, no gates and no rollback.',
  loss: 'Changes that were made to those files on the camera are lost.',
};

export function labelsOf({ labels }: Pick<CameraView, 'labels'>): [key: string, value: string][] {
  return Object.entries(labels).sort(([a], [b]) => compareNames(a, b));
}

/** Empty for a camera that is not outdated. */
export function outdatedText({ outdated, templates }: Pick<CameraView, 'outdated' | 'templates'>): string {
  return outdated
    .map(({ template, reason }) => (templates.length > 1 ? `${template}: ${reason}` : reason))
    .join(' ');
}

const DRIFT_WORDS: Record<Drift['kind'], (path: string) => string> = {
  edited: (path) => `${fileName(path)} was changed on the camera.`,
  missing: (path) => `${fileName(path)} is missing from the camera.`,
  unknown: (path) =>
    `${fileName(path)} is a task file that camfleet did not deploy. A repair does not change it.`,
  reset: () => 'The task folder is empty, for example after a factory reset.',
  misplaced: (path) =>
    `The settings changed, but the task files are still in ${path}, where the previous task runner runs them. A repair moves them.`,
};

export function fileName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function driftText({ kind, path }: { kind: string; path: string }): string {
  return Object.hasOwn(DRIFT_WORDS, kind) ? DRIFT_WORDS[kind as Drift['kind']](path) : `${path} differs.`;
}

interface FileWords {
  label: string;
  color: string;
  hint?: string;
  /** What the file on the camera is compared with. */
  against?: string;
}

export const FILE_WORDS: Record<ComparedFile['status'], FileWords> = {
  same: { label: 'As deployed', color: 'green' },
  edited: { label: 'Changed on the camera', color: 'orange', against: 'As deployed' },
  outdated: {
    label: 'Outdated',
    color: 'yellow',
    hint: 'A value has changed since this file was deployed. A rollout updates the file.',
    against: 'With current values',
  },
  missing: {
    label: 'Missing',
    color: 'red',
    hint: 'The file is not on the camera. A repair restores it.',
    against: 'As deployed',
  },
  leftover: {
    label: 'No longer needed',
    color: 'yellow',
    hint: 'A repair with current values removes it.',
  },
  unknown: {
    label: 'Not from camfleet',
    color: 'orange',
    hint: 'camfleet never removes this file. It is not shown, because it may contain passwords.',
  },
  own: { label: 'System file', color: 'gray' },
  unread: { label: 'Not read', color: 'gray' },
};
