import type { RolloutSummary } from '#contracts';
import { counted } from '../../output.ts';

export function changeOf({ template, version, undoes }: RolloutSummary): string {
  if (undoes !== null) return `roll ${template} back from rollout ${undoes}`;
  return version === null ? `remove ${template}` : `${template} version ${version}`;
}

/** In its two largest units: `45s`, `3m 20s`, `2h 5m`. */
export function duration(seconds: number): string {
  const parts = [
    [Math.floor(seconds / 86_400), 'd'],
    [Math.floor(seconds / 3600) % 24, 'h'],
    [Math.floor(seconds / 60) % 60, 'm'],
    [Math.floor(seconds) % 60, 's'],
  ] as const;
  const first = parts.findIndex(([amount]) => amount > 0);
  if (first < 0) return '0s';
  return parts
    .slice(first, first + 2)
    .flatMap(([amount, unit]) => (amount > 0 ? [`${amount}${unit}`] : []))
    .join(' ');
}

/** What it waits for, if that is not simply its cameras. */
export function waitingFor({ phase, until, counts, rollback }: RolloutSummary): string | null {
  switch (phase) {
    case 'scheduled':
      return `starts at ${until ?? ''}`;
    case 'soaking':
      return `soak time until ${until ?? ''}`;
    case 'judging':
      return 'checking the changed cameras';
    case 'window':
      return `waiting for a maintenance window${until === null ? '' : ` until ${until}`}`;
    case 'offline':
      return `waiting for ${counted(counts.offline, 'offline camera')}`;
    case 'watching':
      return 'waiting for more cameras to match';
    case 'stopping':
      return `letting ${counted(counts.deploying, 'camera')} finish`;
    case 'undoing':
      return `rolling back in rollout ${rollback ?? ''}`;
    default:
      return null;
  }
}

export function waveOf({ wave, waves }: RolloutSummary): string | null {
  const last = waves.at(-1)?.wave ?? 1;
  return last > 1 ? `wave ${wave} of ${last}` : null;
}

const NAMES_SHOWN = 8;

export function someNames(names: readonly string[]): string {
  const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
  return `${names.slice(0, NAMES_SHOWN).join(', ')}${more}`;
}
