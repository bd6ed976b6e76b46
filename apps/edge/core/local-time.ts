import type { Clock } from './host.ts';

/** A date whose UTC fields read as the camera's local time. */
export function localDate(clock: Clock, epochMs: number): Date {
  return new Date(epochMs + clock.utcOffsetMs(epochMs));
}

/** `16:57:34` */
export function timeOfDay(local: Date): string {
  return local.toISOString().slice(-13, -5);
}
