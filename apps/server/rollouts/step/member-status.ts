import type { DeploymentState, RolloutCounts, RolloutSettings } from '#contracts';

/** Failures that say only that the camera could not be reached. */
export const OFFLINE_CAUSES = ['unreachable', 'timeout', 'connection-lost'];

/**
 * How a camera stands in a rollout. `queued` can still be taken back and `deploying` cannot. `offline` will
 * catch up, and is `returned` once it has been seen again. `stranded` has failed, but is still being undone.
 */
export type MemberStatus =
  | 'pending'
  | 'queued'
  | 'deploying'
  | 'offline'
  | 'returned'
  | 'changed'
  | 'unchanged'
  | 'failed'
  | 'stranded'
  | 'skipped'
  | 'superseded'
  | 'cancelled'
  | 'rolled_back';

/** What is stored about a camera in a rollout and its latest deployment. */
export interface Facts {
  state: DeploymentState | null;
  held: boolean;
  hasRetries: boolean;
  changed: boolean;
  /** Null unless it failed for being offline. `overdue`: its time to return has run out. */
  absence: 'away' | 'back' | 'overdue' | null;
  /** A newer rollout has taken its place before it succeeded. */
  superseded: boolean;
  /** A newer rollout has changed it again. This matters only to a rollback. */
  movedOn: boolean;
  undone: boolean;
  /** A deployment of this rollout, perhaps one before a retry, is stranded on it. */
  stranded: boolean;
}

/** Cameras that a step need not tell apart. Ten thousand cameras make a few of these. */
export interface Cohort {
  wave: number;
  status: MemberStatus;
  excused: boolean;
  /** Its deployment left something to roll back. */
  moved: boolean;
  /** It may hold some of the change though its deployment failed: that is stranded, or was abandoned and not repaired. */
  unsettled: boolean;
  timeZone: string;
  /** Their value of the label of each of the rollout's label limits. */
  labels: readonly (string | null)[];
  positions: readonly number[];
}

export function statusOf(facts: Facts, policy: RolloutSettings['offline'], closed: boolean): MemberStatus {
  const status = byDeployment(facts, policy, closed);
  return facts.stranded && ['failed', 'cancelled', 'skipped', 'superseded'].includes(status)
    ? 'stranded'
    : status;
}

function byDeployment(facts: Facts, policy: RolloutSettings['offline'], closed: boolean): MemberStatus {
  switch (facts.state) {
    case null:
      return facts.superseded ? 'superseded' : closed ? 'cancelled' : 'pending';
    case 'queued':
      return facts.held ? 'deploying' : 'queued';
    case 'succeeded':
      if (facts.undone) return 'rolled_back';
      return facts.movedOn ? 'superseded' : facts.changed ? 'changed' : 'unchanged';
    case 'stranded':
      // It is tried for ever, but its rollout waits only while it has retries.
      return facts.hasRetries ? 'deploying' : 'stranded';
    case 'refused':
      return facts.movedOn ? 'superseded' : 'failed';
    case 'failed':
      if (facts.absence === null || policy === 'fail') return 'failed';
      if (facts.superseded) return 'superseded';
      if (facts.absence === 'overdue' || closed) return policy === 'skip' ? 'skipped' : 'failed';
      return facts.absence === 'back' ? 'returned' : 'offline';
    default:
      return 'deploying';
  }
}

export function having(cohorts: readonly Cohort[], ...statuses: MemberStatus[]): Cohort[] {
  return cohorts.filter(({ status }) => statuses.includes(status));
}

export function size(cohorts: readonly Cohort[]): number {
  return cohorts.reduce((sum, { positions }) => sum + positions.length, 0);
}

export function positionsOf(cohorts: readonly Cohort[]): number[] {
  return cohorts.flatMap(({ positions }) => positions);
}

export function countCameras(cohorts: readonly Cohort[], policy: RolloutSettings['offline']): RolloutCounts {
  const count = (...statuses: MemberStatus[]): number => size(having(cohorts, ...statuses));
  const [deploying, offline] = [count('queued', 'deploying'), count('offline', 'returned')];
  return {
    total: size(cohorts),
    succeeded: count('changed', 'unchanged'),
    failed: count('failed', 'stranded'),
    pending: count('pending') + deploying + (policy === 'wait' ? offline : 0),
    skipped: count('skipped') + (policy === 'wait' ? 0 : offline),
    superseded: count('superseded'),
    cancelled: count('cancelled'),
    rolledBack: count('rolled_back'),
    deploying,
    offline,
  };
}

export function byWave(cohorts: readonly Cohort[], waveOf = (wave: number) => wave): [number, Cohort[]][] {
  const waves = new Map<number, Cohort[]>();
  for (const cohort of cohorts) {
    const wave = waveOf(cohort.wave);
    if (!waves.has(wave)) waves.set(wave, []);
    waves.get(wave)?.push(cohort);
  }
  return [...waves].sort(([a], [b]) => a - b);
}

/** The cohorts as they stand once these cameras have been released. */
export function afterRelease(cohorts: readonly Cohort[], positions: readonly number[]): readonly Cohort[] {
  if (positions.length === 0) return cohorts;
  const released = new Set(positions);
  return cohorts
    .flatMap((cohort): Cohort[] => [
      { ...cohort, positions: cohort.positions.filter((at) => !released.has(at)) },
      { ...cohort, positions: cohort.positions.filter((at) => released.has(at)), status: 'queued' },
    ])
    .filter((cohort) => cohort.positions.length > 0);
}
