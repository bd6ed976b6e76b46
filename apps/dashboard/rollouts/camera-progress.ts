import type { RolloutCamera } from '#contracts';
import type { ProgressGroup } from './progress.ts';

interface Display {
  group: ProgressGroup;
  label: string;
  colour: string;
}

const NOT_ROLLED_BACK: Display = { group: 'notBack', label: 'Not rolled back', colour: 'red' };
const DISPLAYS: Record<RolloutCamera['state'], Display> = {
  pending: { group: 'waiting', label: 'Waiting', colour: 'gray' },
  queued: { group: 'deploying', label: 'Queued', colour: 'blue' },
  inspecting: { group: 'deploying', label: 'Inspecting', colour: 'blue' },
  staging: { group: 'deploying', label: 'Uploading', colour: 'blue' },
  installing: { group: 'deploying', label: 'Installing', colour: 'blue' },
  reloading: { group: 'deploying', label: 'Reloading', colour: 'blue' },
  restoring: { group: 'deploying', label: 'Restoring', colour: 'orange' },
  succeeded: { group: 'succeeded', label: 'Succeeded', colour: 'green' },
  stranded: { group: 'failed', label: 'Partly changed', colour: 'red' },
  refused: { group: 'failed', label: 'Refused', colour: 'red' },
  failed: { group: 'failed', label: 'Failed', colour: 'red' },
  offline: { group: 'offline', label: 'Offline', colour: 'orange' },
  skipped: { group: 'offline', label: 'Skipped', colour: 'orange' },
  superseded: { group: 'notDeployed', label: 'In newer rollout', colour: 'gray' },
  cancelled: { group: 'notDeployed', label: 'Cancelled', colour: 'gray' },
  rolled_back: { group: 'rolledBack', label: 'Rolled back', colour: 'violet' },
};

export const displayOf = ({ state, notBack }: RolloutCamera): Display =>
  notBack ? NOT_ROLLED_BACK : DISPLAYS[state];
export const groupOf = (camera: RolloutCamera): ProgressGroup => displayOf(camera).group;

/** It failed, or was skipped because it was offline: a retry is for these. */
export const needsRetry = ({ state }: RolloutCamera): boolean =>
  ['failed', 'offline'].includes(DISPLAYS[state].group);
