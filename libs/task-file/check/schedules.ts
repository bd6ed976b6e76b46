import { matchesDay, stretchAt } from '../language/calendar.ts';
import { printRanges } from '../language/duration.ts';
import type { Duration, Range, Schedule, TaskEvent, TaskFile } from '../language/model.ts';
import { childElements } from '../xml/nodes.ts';
import { placeOf, type Subject } from './subject.ts';

/** 2024 has every date there is. Counted in days from 1970. */
const LEAP_YEAR = { first: 19_723, days: 366 };
const DAYS_IN_MONTH = [0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const MAX_STRETCHES = 60;
/** Counted in durations examined, at worst. */
const WORK_PER_FILE = 3_000_000;
const WORK_PER_STRETCH = 1000;

/** Whether the schedules of these events ever hold together in a year; null if that is too hard to tell. */
export type Coincidence = (events: readonly TaskEvent[]) => boolean | null;

export function checkSchedules(subject: Subject, canCoincide: Coincidence): void {
  const { report, file } = subject;
  for (const schedule of file.schedules) checkDurations(subject, schedule);

  for (const event of file.events) {
    if (!event.schedule?.inverted || canCoincide([event]) !== false) continue;
    const { id } = event.schedule;
    report.warning(
      'schedule-never-holds',
      placeOf(subject, event, 'scheduleno'),
      `Schedule ${id} always holds, so !${id} never does and event ${event.id} never runs.`,
      {
        cure: 'Narrow the schedule, or remove the !.',
      },
    );
  }
}

function checkDurations(subject: Subject, schedule: Schedule): void {
  const { report, elements, root } = subject;
  if (schedule.durations.length === 0) {
    report.warning(
      'schedule-never-holds',
      placeOf(subject, schedule),
      `Schedule ${schedule.id} has no duration, so it never holds.`,
      {
        cure: 'Add a <duration>.',
      },
    );
  }
  childElements(elements.get(schedule) ?? root, 'duration').forEach((element, index) => {
    const duration = schedule.durations[index] ?? {};
    const [days] = [...childElements(element, 'date'), ...childElements(element, 'monthday')];
    const missing = duration.date?.filter(hasNoDay) ?? [];
    if (!days || (missing.length === 0 && (duration.date || hasSomeDay(duration)))) return;
    const what =
      missing.length > 0
        ? `No year has the date ${printRanges('date', missing)}`
        : 'None of these months has such a day';
    const isWhole = schedule.durations.length === 1 && missing.length === (duration.date?.length ?? 0);
    report.warning(
      'schedule-never-holds',
      days,
      `${what}, so ${isWhole ? '' : 'this part of '}schedule ${schedule.id} never holds.`,
      {
        cure:
          missing.length > 0 ? 'Correct the date. The month comes first.' : 'Correct the month or the day.',
      },
    );
  });
}

function hasNoDay({ from, to }: Range): boolean {
  const month = Math.floor(from / 100);
  return Math.floor(to / 100) === month && from % 100 > (DAYS_IN_MONTH[month] ?? 0);
}

function hasSomeDay(duration: Duration): boolean {
  for (let day = 0; day < LEAP_YEAR.days; day++) if (matchesDay(duration, LEAP_YEAR.first + day)) return true;
  return false;
}

export function coincidenceFor(file: TaskFile): Coincidence {
  const schedules = new Map(file.schedules.map((schedule) => [schedule.id, schedule]));
  const end = (LEAP_YEAR.first + LEAP_YEAR.days) * 86_400;
  let work = 0;

  return (events) => {
    let second = LEAP_YEAR.first * 86_400;
    for (let count = 0; count < MAX_STRETCHES && second < end && work < WORK_PER_FILE; count++) {
      const from = second;
      for (const { schedule: use } of events) {
        const schedule = use && schedules.get(use.id);
        if (!schedule) continue;
        work += WORK_PER_STRETCH + schedule.durations.length;
        const { holds, until } = stretchAt(schedule, from);
        if (holds === use.inverted) second = Math.max(second, until);
      }
      if (second === from) return true;
    }
    return second >= end ? false : null;
  };
}
