import type { TaskSource } from '#engine';
import { reporterTo, TaskRunner, type Cancel, type Clock, type LogSink } from '../../edge/core/index.ts';
import type { Profile } from '../profile.ts';
import { zoneOffsetMs } from './device-clock.ts';
import type { CameraFolder } from './disk.ts';
import { moveInputs } from './lively-inputs.ts';
import { modelProcess } from './process-model.ts';

const HOUR_MS = 3_600_000;

/** A clock that jumps from one timer to the next. */
class HurriedClock implements Clock {
  /** The soonest last. */
  private readonly timers: { atMs: number; action: () => void }[] = [];

  constructor(
    private nowMs: number,
    private readonly timeZone: string,
  ) {}

  monoMs(): number {
    return this.nowMs;
  }

  epochMs(): number {
    return this.nowMs;
  }

  utcOffsetMs(epochMs: number): number {
    return zoneOffsetMs(this.timeZone, epochMs);
  }

  after(delayMs: number, action: () => void): Cancel {
    const timer = { atMs: this.nowMs + Math.max(1, Math.ceil(delayMs)), action };
    this.timers.splice(this.timers.findLastIndex(({ atMs }) => atMs > timer.atMs) + 1, 0, timer);
    return () => {
      if (this.timers.includes(timer)) this.timers.splice(this.timers.indexOf(timer), 1);
    };
  }

  runUntil(endMs: number): void {
    for (let next = this.timers.pop(); next && next.atMs < endMs; next = this.timers.pop()) {
      this.nowMs = next.atMs;
      next.action();
    }
  }
}

export interface PastSpan {
  fromMs: number;
  untilMs: number;
}

/** Runs task files on the real engine through a span of time, with busy and quiet hours, without waiting. */
export function actOutPast(
  { profile, disk, tasks }: { profile: Profile; disk: CameraFolder; tasks: TaskSource[] },
  { fromMs, untilMs }: PastSpan,
  log: LogSink,
): void {
  const clock = new HurriedClock(fromMs, profile.timeZone);
  const holdOutput = (id: number): (() => void) | null => (id < profile.inputs.do ? () => undefined : null);
  const surroundings = { clock, disk, log: reporterTo(log, clock), holdOutput };
  const runner = new TaskRunner(
    {
      clock,
      random: Math.random,
      readTasks: () => tasks,
      spawn: (argv, events) => modelProcess(argv, events, surroundings),
    },
    { log },
  );
  runner.start({ boot: false });
  const calm = (): number => profile.calm * (2.4 + 1.5 * Math.sin((2.2 * clock.epochMs()) / HOUR_MS));
  moveInputs(profile, clock, (signal) => runner.signal(signal), calm);
  clock.runUntil(untilMs);
}
