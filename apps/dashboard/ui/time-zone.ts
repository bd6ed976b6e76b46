import { useSyncExternalStore } from 'react';

export const BROWSER_ZONE = new Intl.DateTimeFormat().resolvedOptions().timeZone;

const STORAGE_KEY = 'camfleet-time-zone';
const listeners = new Set<() => void>();
let chosen = localStorage.getItem(STORAGE_KEY) === 'UTC' ? 'UTC' : BROWSER_ZONE;

function choose(zone: string): void {
  chosen = zone;
  localStorage.setItem(STORAGE_KEY, zone);
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** The zone in which this user reads times. */
export function useTimeZone(): [string, (zone: string) => void] {
  return [useSyncExternalStore(subscribe, () => chosen), choose];
}
