import type { Clock } from '../core/index.ts';

/** The zone's proper name, or null if there is no such zone. */
export function knownTimeZone(name: string): string | null {
  // The list spares most agents a formatter, whose locale data takes 8 MiB. It lacks only the aliases.
  if (name === 'UTC' || Intl.supportedValuesOf('timeZone').includes(name)) return name;
  try {
    return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    return null;
  }
}

/** Makes the zone that of this process, and so of the tasks. Without one, the device's own zone holds. */
export function nodeClock(timeZone: string | undefined): Clock {
  const zone = timeZone && knownTimeZone(timeZone);
  if (zone) process.env.TZ = zone;
  return {
    monoMs: () => performance.now(),
    epochMs: () => Date.now(),
    utcOffsetMs: (epochMs) => 0 - new Date(epochMs).getTimezoneOffset() * 60_000,
    after(delayMs, action) {
      const timer = setTimeout(action, Math.ceil(delayMs));
      return () => clearTimeout(timer);
    },
  };
}
