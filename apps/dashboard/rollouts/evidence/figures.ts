import type { CameraEvidence, HealthFinding } from '#contracts';

export type Sign = 'firings' | 'errors' | 'failedProcesses';

export const FINDING_WORDS: Record<HealthFinding, string> = {
  healthy: 'Answered, has the files',
  unreachable: 'Not reachable',
  restarted: 'Restarted',
  'files-lost': 'Lost the files',
  'log-missing': 'Its log did not arrive',
};

export function isInTrouble({ after, finding }: CameraEvidence): boolean {
  return !after.reachable || (finding !== null && finding !== 'healthy');
}

export interface Tally {
  before: number;
  after: number;
  cameras: number;
}

/** Summed over the cameras whose logs can show the sign. Null if none can, which is not the same as 0. */
export function tallyOf(cameras: readonly CameraEvidence[], sign: Sign): Tally | null {
  const tally = { before: 0, after: 0, cameras: 0 };
  for (const camera of cameras) {
    const [before, after] = [camera.before[sign], camera.after[sign]];
    if (before === null || after === null) continue;
    tally.before += before;
    tally.after += after;
    tally.cameras++;
  }
  return tally.cameras > 0 ? tally : null;
}

const moreFaults = ({ before, after }: CameraEvidence): number =>
  Math.max(0, (after.errors ?? 0) - (before.errors ?? 0)) +
  Math.max(0, (after.failedProcesses ?? 0) - (before.failedProcesses ?? 0));

/** Among 500 cameras, those that speak against the change must be on the first page. */
export function worstFirst(cameras: readonly CameraEvidence[]): CameraEvidence[] {
  return cameras.toSorted(
    (a, b) => Number(isInTrouble(b)) - Number(isInTrouble(a)) || moreFaults(b) - moreFaults(a),
  );
}
