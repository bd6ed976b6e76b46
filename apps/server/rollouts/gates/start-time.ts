import type { Gate } from './gate.ts';

/** Holds a scheduled rollout until its time. */
export const startTimeGate: Gate = {
  beforeRelease({ settings }, now) {
    const startAt = settings.startAt === null ? now : Date.parse(settings.startAt);
    return now < startAt ? { phase: 'scheduled', until: startAt, again: 'later' } : null;
  },
};
