import type { ActiveWindow, EventWindows } from '#engine';
import { counted } from '../../output.ts';
import { dayOf, eventName } from './timeline.ts';

const WINDOWS_PER_DAY = 4;
const DAY_MS = 86_400_000;

export function renderWeek(events: readonly EventWindows[], seconds: number, manyFiles: boolean): string[] {
  if (events.length === 0) return ['There is no event to run.'];
  return events.flatMap((event) => [
    `${eventName(event, manyFiles)}${event.description ? ` (${event.description.replace(/\s+/g, ' ')})` : ''}: ${event.rule}`,
    ...renderWindows(event, seconds).map((line) => `  ${line}`),
  ]);
}

/** The events whose windows or rule differ between two versions. */
export function changedWindows(
  before: readonly EventWindows[],
  after: readonly EventWindows[],
): Record<'old' | 'new', EventWindows[]> {
  const essence = ({ description, ...rest }: EventWindows): string => JSON.stringify(rest);
  const onlyIn = (ours: readonly EventWindows[], theirs: readonly EventWindows[]): EventWindows[] => {
    const known = new Set(theirs.map(essence));
    return ours.filter((event) => !known.has(essence(event)));
  };
  return { old: onlyIn(before, after), new: onlyIn(after, before) };
}

function renderWindows(
  { windows, windowCount, activeSeconds, nextTime }: EventWindows,
  seconds: number,
): string[] {
  if (activeSeconds === seconds) return ['all week'];
  if (windowCount === 0)
    return [nextTime ? `not this week; next on ${dayOf(nextTime)} at ${nextTime.slice(11)}` : 'never'];

  const days = new Map<string, string[]>();
  for (const { day, range } of windows.flatMap(splitAtMidnight)) {
    const ranges = days.get(day) ?? [];
    ranges.push(range);
    days.set(day, ranges);
  }
  const lines = [...days].map(([day, ranges]) => {
    const more = ranges.length > WINDOWS_PER_DAY ? ` and ${ranges.length - WINDOWS_PER_DAY} more` : '';
    return `${day}  ${ranges.slice(0, WINDOWS_PER_DAY).join(', ')}${more}`;
  });
  return windowCount > windows.length
    ? [...lines, `and so on: ${counted(windowCount, 'window')} in all`]
    : lines;
}

/** With inclusive ends, as a task file writes them. */
function splitAtMidnight({ fromTime, toTime }: ActiveWindow): { day: string; range: string }[] {
  const clock = (wallMs: number): string => new Date(wallMs).toISOString().slice(11, 19);
  const lastMs = Date.parse(`${toTime}Z`) - 1;
  const pieces = [];
  let fromMs = Date.parse(`${fromTime}Z`);
  // At least once: when the clocks go back, a window can end at an earlier time than it began.
  do {
    const midnight = (Math.floor(fromMs / DAY_MS) + 1) * DAY_MS;
    const [first, last] = [clock(fromMs), clock(Math.min(lastMs, midnight - 1))];
    const range = first === last ? first : `${first}-${last}`;
    pieces.push({
      day: dayOf(new Date(fromMs).toISOString()),
      range: range === '00:00:00-23:59:59' ? 'all day' : range,
    });
    fromMs = midnight;
  } while (fromMs <= lastMs);
  return pieces;
}
