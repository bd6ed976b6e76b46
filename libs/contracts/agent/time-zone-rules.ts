import * as z from 'zod/mini';

const CHANGES = /^(\d{4}-\d\d-\d\dT\d\d:\d\dZ=-?\d{1,4}( |$))*$/;

/** A zone's offsets from UTC, for a device that has neither Intl nor zone files. */
export const TimeZoneRules = z.object({
  /** The IANA name. Rules of another zone than the camera's are ignored. */
  zone: z.string(),
  /** Minutes ahead of UTC, before the first change. */
  offset: z.int().check(z.gte(-24 * 60), z.lte(24 * 60)),
  /** In order of time, with the offset from then on: `2027-03-28T01:00Z=120 2027-10-31T01:00Z=60`. */
  changes: z.string().check(z.regex(CHANGES)),
});
export type TimeZoneRules = z.infer<typeof TimeZoneRules>;

/** Gives the milliseconds to add to a moment for the zone's local time. */
export function offsetReader({ offset, changes }: TimeZoneRules): (epochMs: number) => number {
  const table = (changes.match(/\S+/g) ?? []).map((change) => {
    const [time = '', minutes] = change.split('Z=');
    return { fromMs: Date.parse(`${time}:00Z`), minutes: Number(minutes) };
  });
  return (epochMs) => {
    let minutes = offset;
    for (let index = 0, next; (next = table[index]) && next.fromMs <= epochMs; index++)
      minutes = next.minutes;
    return minutes * 60_000;
  };
}
