import { printExpression, type TaskEvent } from '#task-file';
import { scheduleAt } from '../core/detect.ts';
import type { EventState } from '../core/state.ts';
import { scenarioClock, type Scenario } from './scenario.ts';
import { loadOnly, type LoadProblem, type SimulatedFile, type SimulationOptions } from './simulation.ts';
import { formatWallTime, type TimeZone, type WallClock } from './wall-clock.ts';

/** `from` and the exclusive `to` are seconds from the start; `fromTime` and `toTime` are on the wall clock. */
export interface ActiveWindow {
  from: number;
  to: number;
  fromTime: string;
  toTime: string;
}

export interface EventWindows {
  file: string;
  event: number;
  description?: string;
  /** When it fires inside a window, in words. */
  rule: string;
  /** The first `MAX_WINDOWS`. The count and the seconds cover them all. */
  windows: ActiveWindow[];
  windowCount: number;
  activeSeconds: number;
  /** With no window in the period: when the schedule next holds, or null if not within eight years. */
  nextTime?: string | null;
}

export const WEEK_SECONDS = 7 * 86_400;
const MAX_WINDOWS = 11_000;
/** The longest wait for 2/29. */
const LOOK_AHEAD_SECONDS = 8 * 366 * 86_400;

/** When each event's schedule holds during a period. Conditions and delays play no part. */
export function activeWindows(
  files: readonly SimulatedFile[],
  period: Pick<Scenario, 'start' | 'seconds' | 'clock'>,
  zone: TimeZone,
  options: SimulationOptions = {},
): { events: EventWindows[]; problems: LoadProblem[] } {
  const clock = scenarioClock(period, zone);
  const { state, problems } = loadOnly(files, options);
  const events = state.files.flatMap(({ name, events }) =>
    events.map((state): EventWindows => {
      const { id, description } = state.plan.event;
      const found = windowsOf(state, clock);
      const nextTime =
        found.windowCount === 0
          ? nextOpening(state, Math.floor(clock.wallMs(clock.endMs) / 1000))
          : undefined;
      return { file: name, event: id, description, rule: describeRule(state.plan.event), ...found, nextTime };
    }),
  );
  return { events, problems };
}

function windowsOf(
  state: EventState,
  clock: WallClock,
): Pick<EventWindows, 'windows' | 'windowCount' | 'activeSeconds'> {
  const kept: { fromMs: number; toMs: number }[] = [];
  let last = { fromMs: -1, toMs: -1 };
  let windowCount = 0;
  let activeMs = 0;
  clock.spans.forEach(({ fromMs: spanStart, shiftMs }, index) => {
    const spanEnd = clock.spans[index + 1]?.fromMs ?? clock.endMs;
    for (let fromMs = spanStart; fromMs < spanEnd;) {
      const { holds, until } = scheduleAt(state, Math.floor((fromMs + shiftMs) / 1000));
      const toMs = Math.min(spanEnd, until * 1000 - shiftMs);
      if (holds) {
        activeMs += toMs - fromMs;
        if (last.toMs === fromMs) last.toMs = toMs;
        else {
          last = { fromMs, toMs };
          if (++windowCount <= MAX_WINDOWS) kept.push(last);
        }
      }
      fromMs = toMs;
    }
  });
  const windows = kept.map(({ fromMs, toMs }) => ({
    from: fromMs / 1000,
    to: toMs / 1000,
    fromTime: formatWallTime(clock.wallMs(fromMs)),
    // By the clock that the window ends on, not the one that a change at that moment brings.
    toTime: formatWallTime(clock.wallMs(toMs - 1) + 1),
  }));
  return { windows, windowCount, activeSeconds: activeMs / 1000 };
}

/** The wall-clock time at which an event's schedule next holds. */
export function nextOpening(event: EventState, fromSecond: number): string | null {
  const state = { ...event };
  let second = fromSecond;
  for (let looks = 0; looks < 200 && second < fromSecond + LOOK_AHEAD_SECONDS; looks++) {
    const { holds, until } = scheduleAt(state, second);
    if (holds) return formatWallTime(second * 1000);
    second = until;
  }
  return null;
}

function describeRule({ condition, delay, schedule }: TaskEvent): string {
  const when = condition ? `when ${printExpression(condition)}, ` : '';
  if (delay === -1) return `${when}once only`;
  if (delay === -2)
    return `${when}${schedule ? 'once per window' : condition ? 'once each time it becomes true' : 'once only'}`;
  if (delay === 0) return `${when}${condition ? 'with no delay' : 'every second'}`;
  return `${when}${condition ? 'at most ' : ''}every ${delay} s`;
}
