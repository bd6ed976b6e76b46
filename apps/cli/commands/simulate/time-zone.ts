import { SimulationError, ZONE_FORMAT, zoneFromFormat, type TimeZone } from '#engine';

export function timeZoneNamed(timeZone: string): TimeZone {
  try {
    return zoneFromFormat(new Intl.DateTimeFormat('en-US', { ...ZONE_FORMAT, timeZone }));
  } catch {
    throw new SimulationError(`"${timeZone}" is not a time zone. Use a name such as Europe/Oslo or UTC.`);
  }
}

export function localTimeZoneName(): string {
  // With a TZ that it does not know, Node names no zone or this one, and runs on UTC.
  const name = Intl.DateTimeFormat().resolvedOptions().timeZone as string | undefined;
  return name === undefined || name === 'Etc/Unknown' ? 'UTC' : name;
}
