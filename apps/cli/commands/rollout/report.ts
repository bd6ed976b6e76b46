import type { Rollout } from '#contracts';
import { hintsFor } from '../../hints.ts';
import { counted, print } from '../../output.ts';
import { changeOf, waitingFor, waveOf } from './wording.ts';

const CAMERAS_PER_CAUSE = 10;
const HISTORY_SHOWN = 20;

const STATES: Record<Rollout['state'], string> = {
  running: 'is running',
  paused: 'is paused',
  succeeded: 'succeeded',
  failed: 'failed',
  cancelled: 'was cancelled',
  rolling_back: 'is rolling back',
  rolled_back: 'was rolled back',
};

export function headline(rollout: Rollout): string {
  const { total, succeeded, failed, pending, skipped, superseded, cancelled, rolledBack } = rollout.counts;
  const unchanged = rollout.cameras.filter(({ state, changed }) => state === 'succeeded' && !changed).length;
  const others = {
    failed,
    waiting: pending,
    'skipped as offline': skipped,
    'left to a newer rollout': superseded,
    'not started': cancelled,
  };
  const already = unchanged > 0 ? ` (${unchanged} already had it)` : '';
  const all = counted(total, 'camera');
  const deployed = `${rollout.undoes === null ? 'deployed to' : 'restored'} ${succeeded} of ${all}${already}`;
  const figures = [
    rolledBack > 0 ? `${rolledBack} of ${all} rolled back` : deployed,
    ...(rolledBack > 0 && succeeded > 0 ? [`${succeeded} still deployed`] : []),
    ...Object.entries(others).flatMap(([words, count]) => (count > 0 ? [`${count} ${words}`] : [])),
  ];
  return `Rollout ${rollout.id} (${changeOf(rollout)}) ${STATES[rollout.state]}: ${figures.join(', ')}.`;
}

/** Where it stands, why, and what the operator can do about it. */
export function circumstances(rollout: Rollout): string[] {
  const { id, state, cause, reason, counts, rollback } = rollout;
  const command = (name: string): string => `"camfleet rollout ${name} ${id}"`;
  const position = [rollout.finishedAt === null && waveOf(rollout), waitingFor(rollout)].filter(Boolean);
  const ways = [
    command(cause === 'approval' ? 'approve' : 'resume'),
    ...(counts.failed > 0 ? [command('retry')] : []),
  ];
  return [
    position.length > 0 && `Now: ${position.join(', ')}.`,
    reason,
    state === 'paused' && counts.succeeded > 0 && `Check the changed cameras with ${command('evidence')}.`,
    state === 'paused' && `Continue with ${ways.join(' or ')}, or undo it with ${command('rollback')}.`,
    counts.offline > 0 &&
      `${counted(counts.offline, 'offline camera')} will get the change when online again.`,
    rollout.notBack > 0 &&
      `${counted(rollout.notBack, 'camera')} ${rollout.notBack === 1 ? 'is' : 'are'} not rolled back.`,
    rollback !== null && `The rollback is rollout ${rollback}.`,
  ].filter((line) => typeof line === 'string');
}

/** The failures and the warnings, grouped by cause, each camera by name. */
export function troubles({ cameras }: Rollout): string[] {
  const groups = new Map<string, { code: string | null; lines: string[] }>();
  const add = (title: string, code: string | null, line: string): void => {
    if (!groups.has(title)) groups.set(title, { code, lines: [] });
    groups.get(title)?.lines.push(line);
  };
  for (const { name, state, cause, reason, warnings, notBack } of cameras) {
    if (cause !== null)
      add(`${notBack ? 'not rolled back' : state} (${cause})`, cause, `${name}: ${reason ?? ''}`);
    if (warnings.length > 0) add('warning', null, `${name}: ${warnings.join(' ')}`);
  }
  return [...groups].flatMap(([title, { code, lines }]) => [
    `${title}, ${counted(lines.length, 'camera')}:`,
    ...lines.slice(0, CAMERAS_PER_CAUSE).map((line) => `  ${line}`),
    ...(lines.length > CAMERAS_PER_CAUSE
      ? [`  and ${lines.length - CAMERAS_PER_CAUSE} more; --json lists all.`]
      : []),
    ...hintsFor(code).map((hint) => `  ${hint}`),
  ]);
}

export function printRollout(rollout: Rollout): void {
  const { history, waves, settings } = rollout;
  const isPlain = waves.length <= 1 && !settings.healthGate && history.length <= 1;
  const story = isPlain ? [] : history.slice(-HISTORY_SHOWN).map(({ time, text }) => `${time}  ${text}`);
  for (const line of [...story, headline(rollout), ...circumstances(rollout), ...troubles(rollout)])
    print(line);
}
