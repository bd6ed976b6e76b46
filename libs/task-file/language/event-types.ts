export interface EventType {
  name: string;
  /** A pulse has no state: it holds for one detection. */
  pulse: boolean;
  statuses: readonly string[];
}

/** Guide §4. */
export const EVENT_TYPES: readonly EventType[] = [
  { name: 'boot', pulse: true, statuses: ['trigger'] },
  { name: 'motion', pulse: false, statuses: ['normal', 'trigger'] },
  { name: 'di', pulse: false, statuses: ['normal', 'trigger'] },
  { name: 'do', pulse: false, statuses: ['normal', 'trigger'] },
  { name: 'visignal', pulse: true, statuses: ['loss'] },
];

/** The status of every input until it is told otherwise. */
export const RESTING_STATUS = 'normal';

export function eventType(name: string): EventType | undefined {
  return EVENT_TYPES.find((type) => type.name === name);
}

export function isPulseType(name: string): boolean {
  return eventType(name)?.pulse ?? false;
}
