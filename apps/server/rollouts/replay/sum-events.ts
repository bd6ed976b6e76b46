import type { ReplayedEvent } from '#contracts';
import { compareNames } from '#contracts/name-order';

type Runs = ReplayedEvent['before'];

function add(a: Runs, b: Runs = { runs: 0, skips: 0, terminations: 0 }): Runs {
  return { runs: a.runs + b.runs, skips: a.skips + b.skips, terminations: a.terminations + b.terminations };
}

/** One row for each event of each file, in their order. */
export function sumEvents(rows: readonly ReplayedEvent[]): ReplayedEvent[] {
  const sums = new Map<string, ReplayedEvent>();
  for (const { file, event, before, after } of rows) {
    const key = `${event} ${file}`;
    const earlier = sums.get(key);
    sums.set(key, { file, event, before: add(before, earlier?.before), after: add(after, earlier?.after) });
  }
  return [...sums.values()].sort((a, b) => compareNames(a.file, b.file) || a.event - b.event);
}
