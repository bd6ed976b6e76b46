import type { CameraEvidence, HealthFinding } from '#contracts';

export type Metric = 'firings' | 'errors' | 'failedProcesses';

export const FINDING_WORDS: Record<HealthFinding, string> = {
  healthy: 'Online, files present',
  unreachable: 'Not reachable',
  restarted: 'Restarted',
  'files-lost': 'Files missing',
  'log-missing': 'Log not received',
};

export function hasProblem({ after, finding }: CameraEvidence): boolean {
  return !after.reachable || (finding !== null && finding !== 'healthy');
}

export interface Totals {
  before: number;
  after: number;
  cameras: number;
}

/** Summed over the cameras whose logs can show the sign. Null if none can, which is not the same as 0. */
export function totalsOf(cameras: readonly CameraEvidence[], metric: Metric): Totals | null {
  const totals = { before: 0, after: 0, cameras: 0 };
  for (const camera of cameras) {
    const [before, after] = [camera.before[metric], camera.after[metric]];
    if (before === null || after === null) continue;
    totals.before += before;
    totals.after += after;
    totals.cameras++;
  }
  return totals.cameras > 0 ? totals : null;
}

const addedErrors = ({ before, after }: CameraEvidence): number =>
  Math.max(0, (after.errors ?? 0) - (before.errors ?? 0)) +
  Math.max(0, (after.failedProcesses ?? 0) - (before.failedProcesses ?? 0));

/** Among 500 cameras, those that speak against the change must be on the first page. */
export function worstFirst(cameras: readonly CameraEvidence[]): CameraEvidence[] {
  return cameras.toSorted(
    (a, b) => Number(hasProblem(b)) - Number(hasProblem(a)) || addedErrors(b) - addedErrors(a),
  );
}
