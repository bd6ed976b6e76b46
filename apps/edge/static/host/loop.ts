import type { Cancel } from '../../core/host.ts';
import { native } from './native.ts';

/** As `poll` numbers them. An error or a hang-up counts as either. */
export const READABLE = 1;
export const WRITABLE = 4;

interface Watch {
  fd: number;
  events: number;
  action: () => void;
}

interface Timer {
  dueMs: number;
  action: () => void;
}

const watches = new Set<Watch>();
const timers = new Set<Timer>();
const queue: (() => void)[] = [];

/** Calls the action whenever the descriptor is ready. Cancel before closing it. */
export function watch(fd: number, events: number, action: () => void): Cancel {
  const entry = { fd, events, action };
  watches.add(entry);
  return () => watches.delete(entry);
}

export function after(delayMs: number, action: () => void): Cancel {
  const timer = { dueMs: native.monoMs() + delayMs, action };
  timers.add(timer);
  return () => timers.delete(timer);
}

/** Before any timer or descriptor. */
export function soon(action: () => void): void {
  queue.push(action);
}

function pollDescriptors(): void {
  let dueMs = Infinity;
  timers.forEach((timer) => (dueMs = Math.min(dueMs, timer.dueMs)));
  const entries = new Int32Array(watches.size * 2);
  const polled: Watch[] = [];
  watches.forEach((entry) => {
    entries[polled.length * 2] = entry.fd;
    entries[polled.length * 2 + 1] = entry.events;
    polled.push(entry);
  });
  const waitMs = Math.min(60_000, Math.max(0, Math.ceil(dueMs - native.monoMs())));
  if (native.poll(entries, waitMs) === 0) return;
  polled.forEach((entry, index) => {
    // The upper half is `revents`. An earlier action may have closed this descriptor, and reused its number.
    if ((entries[index * 2 + 1] ?? 0) >> 16 !== 0 && watches.has(entry)) entry.action();
  });
}

function fireTimers(): void {
  const nowMs = native.monoMs();
  const due: Timer[] = [];
  timers.forEach((timer) => timer.dueMs <= nowMs && due.push(timer));
  for (const timer of due.sort((a, b) => a.dueMs - b.dueMs)) if (timers.delete(timer)) timer.action();
}

native.turn = () => {
  if (queue.length > 0) {
    for (const action of queue.splice(0)) action();
    return;
  }
  pollDescriptors();
  fireTimers();
};
