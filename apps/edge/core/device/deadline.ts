import type { Clock } from '../host.ts';

export type Timers = Pick<Clock, 'after'>;

export function sleep(timers: Timers, delayMs: number): Promise<void> {
  return new Promise((resolve) => timers.after(delayMs, resolve));
}

/** Only stops waiting: the caller ends the work. */
export function within<T>(timers: Timers, deadlineMs: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = timers.after(deadlineMs, () => reject(new Error('no answer in time')));
    work.then(resolve, reject).then(cancel, cancel);
  });
}
