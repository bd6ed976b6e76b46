import { expect, test } from 'vitest';
import { offsetReader, TimeZoneRules } from '#contracts/agent';
import { ZONE_FORMAT, zoneFromFormat } from '#engine';
import { zoneRules } from './zone-rules.ts';

/** Ramadan, half-hour saving, changes at 24:00 and before midnight, saving of two hours, and none. */
const ODD = [
  ...['Africa/Casablanca', 'Asia/Gaza', 'Australia/Lord_Howe', 'Africa/Cairo', 'America/Santiago'],
  ...['America/Nuuk', 'Asia/Jerusalem', 'Pacific/Chatham', 'America/St_Johns', 'Antarctica/Troll'],
  ...['Europe/Dublin', 'Asia/Kathmandu', 'Pacific/Kiritimati', 'Etc/GMT+12', 'UTC'],
];
const zones = new Set([...ODD, ...Intl.supportedValuesOf('timeZone').filter((_, index) => index % 6 === 0)]);

test.each([...zones])(
  'the rules of %s agree with Intl for 25 years, and on both sides of each change',
  (zone) => {
    const rules = TimeZoneRules.parse(zoneRules(zone, 2026));
    const intl = zoneFromFormat(new Intl.DateTimeFormat('en-US', { ...ZONE_FORMAT, timeZone: zone }));
    const changes = (rules.changes.match(/\S+Z/g) ?? []).map(Date.parse);
    const samples = Array.from({ length: 700 }, (_, index) => Date.UTC(2025, 0, 1 + index * 14, index));
    const moments = [...samples, ...changes.flatMap((change) => [change - 1, change])];
    expect(moments.map(offsetReader(rules))).toEqual(moments.map(intl));
  },
);

test('a clock that is years behind gets the first offset', () => {
  expect(offsetReader(zoneRules('Europe/Oslo', 2026))(Date.UTC(2000, 0))).toBe(3_600_000);
});
