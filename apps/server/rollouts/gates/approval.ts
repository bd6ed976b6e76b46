import type { Gate } from './gate.ts';
import { paused } from './stops.ts';

/** Pauses before each further wave until a person approves it. */
export const approvalGate: Gate = {
  afterWave({ settings, checkpoint }, { next }) {
    if (!settings.approval || checkpoint.approved || next === null) return null;
    return paused('approval', `Wave ${next} is waiting for approval.`);
  },
  pause: { cause: 'approval', resume: () => 'it is waiting for approval. Approve it instead' },
};
