import type { Report, Span } from '../findings.ts';
import { baseName, MAX_TOTAL_PROCESSES, SAFE_TOTAL_PROCESSES } from '../language/limits.ts';

export interface SlotClaim {
  path: string;
  slots: number;
  /** Absent for a file of the camera's own. */
  place?: { report: Report; at: Span };
}

/** Reports the sum of `maxprocess` once, on the largest claim that the user can change. */
export function checkSlotSum(claims: readonly SlotClaim[]): void {
  const sum = claims.reduce((total, { slots }) => total + slots, 0);
  const [largest] = claims.filter(({ place }) => place).sort((a, b) => b.slots - a.slots);
  if (sum <= SAFE_TOTAL_PROCESSES || !largest?.place) return;

  const { report, at } = largest.place;
  const shares = claims.map(
    ({ path, slots, place }) => `${baseName(path)} ${slots}${place ? '' : " (the camera's own)"}`,
  );
  const opening = `The sum of maxprocess is ${sum}: ${shares.join(', ')}.`;
  if (sum > MAX_TOTAL_PROCESSES) {
    report.error(
      'maxprocess-sum',
      at,
      `${opening} Over ${MAX_TOTAL_PROCESSES}, the camera runs no task at all.`,
      {
        cure: `Lower maxprocess by ${sum - MAX_TOTAL_PROCESSES} in all, or merge files so that they share their slots.`,
      },
    );
  } else {
    const doubt = `The vendor's guide gives the limit as ${MAX_TOTAL_PROCESSES} in §7.2 but ${SAFE_TOTAL_PROCESSES} in §8.`;
    report.warning('maxprocess-near-limit', at, `${opening} ${doubt}`, {
      cure: `Stay at ${SAFE_TOTAL_PROCESSES} or below to be safe by both.`,
    });
  }
}
