import { excuseWave, type Gate } from './gate.ts';
import { breached } from './stops.ts';

/** Waits in the phase `judging` until `HealthChecks` has visited the cameras and stored its verdict. */
export const healthGate: Gate = {
  afterWave(rollout, { changed, excused }) {
    if (!rollout.settings.healthGate || !changed || excused) return null;
    const { verdict } = rollout.checkpoint;
    if (verdict === null) return { phase: 'judging', again: 'later' };
    return verdict.healthy ? null : breached(rollout, 'health', verdict.text);
  },
  pause: { cause: 'health', resume: excuseWave },
};
