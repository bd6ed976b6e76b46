import type { Rollout, RolloutSummary } from '#contracts';
import { counted, print } from '../../output.ts';

const CAMERAS_PER_CAUSE = 10;

export function changeOf({ template, version }: RolloutSummary): string {
  return version === null ? `remove ${template}` : `${template} version ${version}`;
}

export function headline(rollout: Rollout): string {
  const { total, succeeded, failed, pending } = rollout.counts;
  const unchanged = rollout.cameras.filter(({ state, changed }) => state === 'succeeded' && !changed).length;
  const figures = [
    `${succeeded} of ${counted(total, 'camera')} took it${unchanged > 0 ? ` (${unchanged} already had it)` : ''}`,
    ...(failed > 0 ? [`${failed} did not`] : []),
    ...(pending > 0 ? [`${pending} to go`] : []),
  ];
  const state = rollout.state === 'running' ? 'is running' : rollout.state;
  return `Rollout ${rollout.id} (${changeOf(rollout)}) ${state}: ${figures.join(', ')}.`;
}

/** The failures and the warnings, grouped by cause, each camera by name. */
export function troubles({ cameras }: Rollout): string[] {
  const groups = new Map<string, string[]>();
  const add = (cause: string, line: string): void => {
    if (!groups.has(cause)) groups.set(cause, []);
    groups.get(cause)?.push(line);
  };
  for (const { name, state, cause, reason, warnings } of cameras) {
    if (cause !== null) add(`${state} (${cause})`, `${name}: ${reason ?? ''}`);
    if (warnings.length > 0) add('warning', `${name}: ${warnings.join(' ')}`);
  }
  return [...groups].flatMap(([cause, lines]) => [
    `${cause}, ${counted(lines.length, 'camera')}:`,
    ...lines.slice(0, CAMERAS_PER_CAUSE).map((line) => `  ${line}`),
    ...(lines.length > CAMERAS_PER_CAUSE
      ? [`  and ${lines.length - CAMERAS_PER_CAUSE} more; --json lists all.`]
      : []),
  ]);
}

export function printRollout(rollout: Rollout): void {
  for (const line of [headline(rollout), ...troubles(rollout)]) print(line);
}
