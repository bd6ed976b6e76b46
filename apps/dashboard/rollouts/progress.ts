import type { RolloutState, RolloutSummary } from '#contracts';
import { counted, formatNumber, span, timeText } from '../ui/wording.ts';

const STATES: Record<RolloutState, [label: string, colour: string]> = {
  running: ['Running', 'blue'],
  paused: ['Paused', 'orange'],
  succeeded: ['Succeeded', 'green'],
  failed: ['Failed', 'red'],
  cancelled: ['Cancelled', 'gray'],
  rolling_back: ['Rolling back', 'violet'],
  rolled_back: ['Rolled back', 'violet'],
};

export function stateDisplay({ state, cause, phase }: RolloutSummary): [label: string, colour: string] {
  if (state === 'paused' && cause === 'approval') return ['Waiting for approval', 'orange'];
  return state === 'running' && phase === 'scheduled' ? ['Scheduled', 'blue'] : STATES[state];
}

export function changeText({ template, version, undoes }: RolloutSummary): string {
  if (undoes !== null) return `Roll back ${template}`;
  return version === null ? `Remove ${template}` : `${template} v${version}`;
}

/** The groups into which a rollout counts its cameras, in the order of a progress bar. */
export const PROGRESS_GROUPS = {
  succeeded: { label: 'succeeded', paint: '#2f9e44' },
  rolledBack: { label: 'rolled back', paint: '#9775fa' },
  notBack: { label: 'not rolled back', paint: '#a61e4d' },
  failed: { label: 'failed', paint: '#e03131' },
  deploying: { label: 'in progress', paint: '#339af0' },
  offline: { label: 'offline', paint: '#f59f00' },
  notDeployed: { label: 'not deployed', paint: '#6c747c' },
  waiting: { label: 'waiting', paint: 'rgb(134 142 150 / 30%)' },
};
export type ProgressGroup = keyof typeof PROGRESS_GROUPS;
export type Counted = Pick<RolloutSummary, 'counts' | 'notBack'>;

/** Those that have cameras. Offline cameras are among the skipped or, if they are waited for, the pending. */
export function groupSizes({ counts, notBack }: Counted): [ProgressGroup, number][] {
  const { rolledBack, deploying, pending, skipped, offline } = counts;
  // Those that are not back are among the succeeded or, if half changed, the failed. None may pass for done.
  const succeeded = Math.max(0, counts.succeeded - notBack);
  const failed = Math.max(0, counts.failed - Math.max(0, notBack - counts.succeeded));
  const awaited = skipped === 0 ? offline : 0;
  const sizes: Record<ProgressGroup, number> = {
    ...{ succeeded, rolledBack, notBack, failed, deploying },
    offline: skipped + awaited,
    notDeployed: counts.superseded + counts.cancelled,
    waiting: pending - deploying - awaited,
  };
  return (Object.entries(sizes) as [ProgressGroup, number][]).filter(([, size]) => size > 0);
}

export function countsText(rollout: Counted): string {
  return (
    groupSizes(rollout)
      .map(([group, size]) => `${formatNumber(size)} ${PROGRESS_GROUPS[group].label}`)
      .join(', ') || 'No cameras'
  );
}

/** What it is doing or waiting for. Null once it has stopped. */
export function phaseText(rollout: RolloutSummary, zone: string): string | null {
  const { phase, wave, waves, counts, secondsLeft } = rollout;
  const until = rollout.until === null ? 'later' : timeText(rollout.until, zone);
  switch (phase) {
    case null:
      return null;
    case 'scheduled':
      return `Starts at ${until}.`;
    case 'deploying': {
      const which = waves.length > 1 ? ` wave ${wave} of ${waves.at(-1)?.wave ?? wave}` : '';
      return `Deploying${which}.${secondsLeft ? ` About ${span(secondsLeft)} left.` : ''}`;
    }
    case 'window':
      return `Waiting for a maintenance window${rollout.until === null ? '' : `, until ${until}`}.`;
    case 'offline':
      return `Waiting for ${counted(counts.offline, 'offline camera')} to come online.`;
    case 'soaking':
      return `The soak time of wave ${wave} ends at ${until}.`;
    case 'judging':
      return 'The health gate is checking the changed cameras and reading their logs.';
    case 'watching':
      return 'Up to date. Waiting for newly matching cameras.';
    case 'stopping':
      return `Waiting for ${counted(counts.deploying, 'deployment')} to finish.`;
    case 'undoing':
      return rollout.state === 'paused'
        ? 'Rolling back the newly added cameras. The other cameras keep the change.'
        : 'Rolling back the changed cameras.';
  }
}
