import { countCameras } from '../step/member-status.ts';
import { excuseWave, type Gate } from './gate.ts';
import { paused } from './stops.ts';

/** Pauses before the next planned wave while the version has reached no camera, because they were offline. */
export const untestedGate: Gate = {
  afterWave({ settings, checkpoint, cohorts }, { excused, next }) {
    if (excused || next === null || next > checkpoint.plannedWaves) return null;
    const { succeeded, skipped } = countCameras(cohorts, settings.offline);
    if (succeeded > 0 || skipped === 0) return null;
    return paused('untested', `Wave ${checkpoint.wave} did not test the version: its cameras are offline.`);
  },
  pause: { cause: 'untested', resume: excuseWave },
};
