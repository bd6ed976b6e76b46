import * as z from 'zod';
import { RolloutState, StopCause, type RolloutPhase, type RolloutSettings } from '#contracts';
import type { Cohort } from './member-status.ts';

/** How far a rollout has come. Times are milliseconds since the epoch. */
export const Checkpoint = z.object({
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
  /** Set once a rollback of the whole rollout has been asked for. */
  stateBeforeRollback: RolloutState.nullable().default(null),
  /** Set while the latest rollback is of these waves of newcomers only. */
  rollbackWaves: z.object({ first: z.int(), last: z.int() }).nullable().default(null),
  /** Of a rollback: a second one has taken over cameras that are not back. */
  transferred: z.boolean().default(false),
  /** A continuous rollout last caught up at this wave. */
  caughtUpWave: z.int().default(0),
  cause: StopCause.nullable().default(null),
  reason: z.string().nullable().default(null),
  /** The time spent deploying this wave, and since when that has not been added up. */
  busyMs: z.number().default(0),
  busySince: z.number().nullable().default(null),
});
export type Checkpoint = z.infer<typeof Checkpoint>;

/** All that a rollout's next step depends on, besides the time. */
export interface RolloutSnapshot {
  state: RolloutState;
  settings: RolloutSettings;
  checkpoint: Checkpoint;
  cohorts: readonly Cohort[];
  /** The rollout that is rolling this one back. */
  rollback: { id: number; state: RolloutState } | null;
  /** The rollout that this one rolls back. */
  undoesId: number | null;
}

/** What to do now. Cameras are named by their positions. */
export interface Step {
  state: RolloutState;
  checkpoint: Checkpoint;
  phase: RolloutPhase | null;
  /** When the wait for the start, the soak or a window ends. */
  until: number | null;
  release: number[];
  withdraw: number[];
  /** Its deployments that have begun are to begin no further try. */
  recall: boolean;
  /** Begin a rollback, in this name. */
  beginRollback: string | null;
  notes: string[];
  /** `now`: take another step at once. `soon`: cameras are on their way. `never`: only a command wakes it. */
  again: 'now' | 'soon' | 'later' | 'never';
}

/** The parts of a step that differ from doing nothing. */
export type Change = Partial<Omit<Step, 'checkpoint'>> & { checkpoint?: Partial<Checkpoint> };

export const GATE_RESET = { waveEndedAt: null, verdict: null, approved: false } as const;
