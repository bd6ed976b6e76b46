import type { Gate } from './gate.ts';

/** Lets the changed cameras run for a time. After the last wave, only the health gate has a use for that. */
export const soakGate: Gate = {
  afterWave({ settings }, { endedAt, changed, excused, next }, now) {
    if (!changed || excused || (next === null && !settings.healthGate)) return null;
    const until = endedAt + settings.soakSeconds * 1000;
    return now < until ? { phase: 'soaking', until, again: 'later' } : null;
  },
};
