import type { AgentConfig } from '#contracts/agent';
import type { CameraZone } from '../core/device/system.ts';

function properName(name: string): string {
  // The list spares most agents a formatter, whose locale data takes 8 MiB. It lacks only the aliases.
  if (name === 'UTC' || Intl.supportedValuesOf('timeZone').includes(name)) return name;
  try {
    return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    throw new Error(`"${name}" is not an IANA time zone, such as Europe/Oslo`);
  }
}

/** Makes the zone that of this process. Without one, the device's own zone holds. */
export function adoptTimeZone({ timeZone }: AgentConfig['camera']): CameraZone {
  const name = timeZone && properName(timeZone);
  if (name) process.env.TZ = name;
  return {
    utcOffsetMs: (epochMs) => 0 - new Date(epochMs).getTimezoneOffset() * 60_000,
    variable: () => name,
  };
}
