import * as z from 'zod';
import { StopCause, type RolloutSettings, type RolloutState } from '#contracts';
import type { Cohort } from './standing.ts';

/** How far a rollout has come. Times are milliseconds since the epoch. */
export const Course = z.object({
  format: z.literal(1).default(1),
  wave: z.int().default(1),
  /** Later waves hold cameras that came to match a continuous rollout. */
  plannedWaves: z.int().default(1),
  /** When the wave's last camera ended, and its soak began. */
  waveEndedAt: z.number().nullable().default(null),
  /** The health gate's word on this wave. */
  verdict: z.object({ healthy: z.boolean(), text: z.string() }).nullable().default(null),
  approved: z.boolean().default(false),
  /** The operator went on although the waves up to this one looked unhealthy, or proved nothing. */
  excusedWave: z.int().default(0),
  /** The rate limit lets the next camera go at this time. */
  nextReleaseAt: z.number().default(0),
  /** No further camera will be released. */
  closed: z.boolean().default(false),
  /** Who asked for a rollback that begins once the cameras on their way have ended. */
  rollbackBy: z.string().nullable().default(null),
  cause: StopCause.nullable().default(null),
  reason: z.string().nullable().default(null),
  /** The time spent deploying this wave, and since when that has not been added up. */
  busyMs: z.number().default(0),
  busySince: z.number().nullable().default(null),
});
export type Course = z.infer<typeof Course>;

/** All that a rollout's next step depends on, besides the time. */
export interface Situation {
  state: RolloutState;
  settings: RolloutSettings;
  course: Course;
  cohorts: readonly Cohort[];
  /** The rollout that is rolling this one back. */
  rollback: { id: number; state: RolloutState } | null;
}

export const GATE_RESET = { waveEndedAt: null, verdict: null, approved: false } as const;
