import type { RolloutCounts, RolloutState, RolloutSummary } from '#contracts';
import { counted, figure, span, timeText } from '../ui/wording.ts';

const STATES: Record<RolloutState, [label: string, colour: string]> = {
  running: ['Running', 'blue'],
  paused: ['Paused', 'orange'],
  succeeded: ['Succeeded', 'green'],
  failed: ['Failed', 'red'],
  cancelled: ['Cancelled', 'gray'],
  rolling_back: ['Rolling back', 'violet'],
  rolled_back: ['Rolled back', 'violet'],
};

export function stateLook({ state, cause, phase }: RolloutSummary): [label: string, colour: string] {
  if (state === 'paused' && cause === 'approval') return ['Awaits approval', 'orange'];
  return state === 'running' && phase === 'scheduled' ? ['Scheduled', 'blue'] : STATES[state];
}

export function changeText({ template, version, undoes }: RolloutSummary): string {
  if (undoes !== null) return `Roll back ${template}`;
  return version === null ? `Remove ${template}` : `${template} v${version}`;
}

/** Where a camera stands, in the order of a progress bar. */
export const LOTS = {
  succeeded: { label: 'done', paint: '#2f9e44' },
  rolledBack: { label: 'rolled back', paint: '#9775fa' },
  failed: { label: 'failed', paint: '#e03131' },
  deploying: { label: 'under way', paint: '#339af0' },
  away: { label: 'offline', paint: '#f59f00' },
  leftOut: { label: 'left out', paint: '#6c747c' },
  waiting: { label: 'waiting', paint: 'rgb(134 142 150 / 30%)' },
};
export type Lot = keyof typeof LOTS;

/** Those that have cameras. Offline cameras are among the skipped or, if they are waited for, the pending. */
export function lotsOf(counts: RolloutCounts): [Lot, number][] {
  const { succeeded, rolledBack, failed, deploying, pending, skipped, offline } = counts;
  const awaited = skipped === 0 ? offline : 0;
  const sizes: Record<Lot, number> = {
    ...{ succeeded, rolledBack, failed, deploying },
    away: skipped + awaited,
    leftOut: counts.superseded + counts.cancelled,
    waiting: pending - deploying - awaited,
  };
  return (Object.entries(sizes) as [Lot, number][]).filter(([, size]) => size > 0);
}

export function countsText(counts: RolloutCounts): string {
  return (
    lotsOf(counts)
      .map(([lot, size]) => `${figure(size)} ${LOTS[lot].label}`)
      .join(', ') || 'No cameras'
  );
}

/** What it is doing or waiting for. Null once it has come to rest. */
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
      return "Waiting for a maintenance window to open, by each camera's own clock.";
    case 'offline':
      return `Waiting for ${counted(counts.offline, 'offline camera')} to return.`;
    case 'soaking':
      return `Wave ${wave} soaks until ${until}.`;
    case 'judging':
      return 'The health gate is reading the logs of the changed cameras.';
    case 'watching':
      return 'Up to date, and watching for cameras that come to match.';
    case 'stopping':
      return `Letting ${counted(counts.deploying, 'camera')} under way finish.`;
    case 'undoing':
      return 'Returning the changed cameras to what they held before.';
  }
}
