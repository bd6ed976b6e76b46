import type { RolloutSnapshot } from './checkpoint.ts';
import { having, positionsOf, size, type Cohort } from './member-status.ts';
import { openAt } from './windows.ts';

/** Steps are not evenly spaced, so the rate limit may make up for this much lost time, and no more. */
export const RATE_SLACK_MS = 500;

export interface Pacing {
  release: number[];
  /** Queued, but their window has closed. */
  withdraw: number[];
  nextReleaseAt: number;
  /** Cameras are left whose window is open, and which only a limit holds back. */
  limited: boolean;
}

/** Chooses the cameras to release now, in their order, as far as windows, limits and the rate allow. */
export function pace({ settings, checkpoint, cohorts }: RolloutSnapshot, now: number): Pacing {
  const isOpen = openAt(settings.windows, now);
  const active = having(cohorts, 'queued', 'deploying');
  const candidates = having(cohorts, 'pending', 'returned').filter(
    ({ wave, timeZone }) => wave <= checkpoint.wave && isOpen(timeZone),
  );

  const gapMs = settings.perMinute === null ? 0 : 60_000 / settings.perMinute;
  const from = Math.max(checkpoint.nextReleaseAt, now - RATE_SLACK_MS);
  const room = Math.min(
    (settings.concurrency ?? Infinity) - size(active),
    gapMs === 0 ? Infinity : Math.floor((now - from) / gapMs) + 1,
  );

  const links = new Map<string, { room: number }>();
  const linksOf = ({ labels }: Cohort): { room: number }[] =>
    settings.labelLimits.flatMap(({ value, concurrency }, index) => {
      const own = labels[index] ?? null;
      if (own === null || (value !== undefined && value !== own)) return [];
      const link = links.get(`${index} ${own}`) ?? { room: concurrency };
      links.set(`${index} ${own}`, link);
      return [link];
    });
  for (const cohort of active) for (const link of linksOf(cohort)) link.room -= cohort.positions.length;

  const line = (room > 0 ? candidates : [])
    .flatMap((cohort) => {
      const used = linksOf(cohort);
      return used.some((link) => link.room <= 0) ? [] : cohort.positions.map((at) => ({ at, used }));
    })
    .sort((a, b) => a.at - b.at);
  const release: number[] = [];
  for (const { at, used } of line) {
    if (release.length >= room) break;
    if (used.some((link) => link.room <= 0)) continue;
    for (const link of used) link.room--;
    release.push(at);
  }

  return {
    release,
    withdraw: positionsOf(having(active, 'queued').filter(({ timeZone }) => !isOpen(timeZone))),
    nextReleaseAt: gapMs > 0 && release.length > 0 ? from + release.length * gapMs : checkpoint.nextReleaseAt,
    limited: size(candidates) > release.length,
  };
}
