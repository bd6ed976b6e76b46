import type { TimeZoneRules } from '#contracts/agent';
import { zoneOffsetMs } from '../../platform/index.ts';

const YEARS_AHEAD = 25;
const MINUTE_MS = 60_000;
/** No zone keeps an offset for under a week, so no pair of changes falls between two samples. */
const SAMPLE_MS = 5 * 24 * 60 * MINUTE_MS;

const known = new Map<string, TimeZoneRules>();

/** The zone's changes of offset, from the year before this one. */
export function zoneRules(zone: string, year = new Date().getUTCFullYear()): TimeZoneRules {
  const key = `${zone} ${year}`;
  const rules = known.get(key) ?? findRules(zone, Date.UTC(year - 1, 0), Date.UTC(year + YEARS_AHEAD + 1, 0));
  known.set(key, rules);
  return rules;
}

function findRules(zone: string, fromMs: number, toMs: number): TimeZoneRules {
  const minutesAt = (epochMs: number): number => zoneOffsetMs(zone, epochMs) / MINUTE_MS + 0;
  const changes: string[] = [];
  let minutes = minutesAt(fromMs);
  for (let sample = fromMs; sample < toMs; sample += SAMPLE_MS) {
    let [before, after] = [sample, sample + SAMPLE_MS];
    if (minutesAt(after) === minutes) continue;
    while (after - before > MINUTE_MS) {
      const middle = before + Math.floor((after - before) / 2 / MINUTE_MS) * MINUTE_MS;
      if (minutesAt(middle) === minutes) before = middle;
      else after = middle;
    }
    minutes = minutesAt(after);
    changes.push(`${new Date(after).toISOString().slice(0, 16)}Z=${minutes}`);
  }
  return { zone, offset: minutesAt(fromMs), changes: changes.join(' ') };
}
