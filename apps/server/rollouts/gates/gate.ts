import type { StopCause } from '#contracts';
import type { Change, Checkpoint, RolloutSnapshot } from '../step/checkpoint.ts';

/** A wave whose last camera has ended. */
export interface EndedWave {
  endedAt: number;
  /** It changed at least one camera. */
  changed: boolean;
  /** The operator has already chosen to go on despite it. */
  excused: boolean;
  /** The next wave that has cameras, or null after the last. */
  next: number | null;
}

/** What it means to resume a rollout that a gate has paused. */
export interface Resumption {
  checkpoint?: Partial<Checkpoint>;
  /** Positions of cameras whose failures no longer count. */
  excuse?: number[];
}

/** A condition for going on. It is pure: it returns null to let the rollout pass, or what the step does instead. */
export interface Gate {
  /** Asked before any camera is released. */
  beforeRelease?: (rollout: RolloutSnapshot, now: number) => Change | null;
  /** Asked when a wave has ended, before the next begins or the rollout ends. */
  afterWave?: (rollout: RolloutSnapshot, wave: EndedWave, now: number) => Change | null;
  /** For a gate that pauses with this cause: what `resume` does, or the reason why it is refused. */
  pause?: { cause: StopCause; resume: (rollout: RolloutSnapshot) => Resumption | string };
}

/** The gates do not stop the rollout again for this wave or the earlier ones. */
export function excuseWave({ checkpoint }: RolloutSnapshot): Resumption {
  return { checkpoint: { excusedWave: checkpoint.wave } };
}
