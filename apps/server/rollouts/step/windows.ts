import { wallToEpochMs, zoneOffsetMs } from '../../platform/index.ts';

const DAYS = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'];
const DAY_MINUTES = 1440;
const FORM = /^(?:(.+?)\s+)?(\d\d?):([0-5]\d)\s*[-–]\s*(\d\d?):([0-5]\d)$/;

/** It opens on these days, from Sunday as 0, and may close on the next. */
export interface Window {
  days: number[];
  fromMinute: number;
  minutes: number;
}

function parseDays(text: string): number[] | null {
  const days: number[] = [];
  for (const part of text.split(',')) {
    const ends = part.split(/[-–]/).map((word) => word.trim());
    const [first = -1, last = first] = ends.map((word) =>
      DAYS.findIndex((day) => word.length >= 3 && day.startsWith(word)),
    );
    if (first < 0 || last < 0 || ends.length > 2) return null;
    for (let ahead = 0; ahead <= (last - first + 7) % 7; ahead++) days.push((first + ahead) % 7);
  }
  return days;
}

/** Reads `22:00-05:00`, `mon-fri 22:00-05:00` or `sat,sun 00:00-24:00`. Null for anything else. */
export function parseWindow(text: string): Window | null {
  const [, dayList = 'sun-sat', ...clock] = FORM.exec(text.trim().toLowerCase()) ?? [];
  const days = parseDays(dayList);
  const fromMinute = Number(clock[0]) * 60 + Number(clock[1]);
  const toMinute = Number(clock[2]) * 60 + Number(clock[3]);
  if (!days || !(fromMinute < DAY_MINUTES && toMinute <= DAY_MINUTES) || fromMinute === toMinute) return null;
  return { days, fromMinute, minutes: toMinute - fromMinute + (toMinute < fromMinute ? DAY_MINUTES : 0) };
}

/** Tells for a time zone whether its wall clock is now in one of the windows. With none, it always is. */
export function openAt(texts: readonly string[], now: number): (timeZone: string) => boolean {
  if (texts.length === 0) return () => true;
  const windows = texts.flatMap((text) => parseWindow(text) ?? []);
  const week = 7 * DAY_MINUTES;
  const known = new Map<string, boolean>();
  const isOpen = (timeZone: string): boolean => {
    const wall = new Date(now + zoneOffsetMs(timeZone, now));
    const minute = wall.getUTCDay() * DAY_MINUTES + wall.getUTCHours() * 60 + wall.getUTCMinutes();
    return windows.some(({ days, fromMinute, minutes }) =>
      days.some((day) => (minute - day * DAY_MINUTES - fromMinute + week) % week < minutes),
    );
  };
  return (timeZone) => {
    const open = known.get(timeZone) ?? isOpen(timeZone);
    known.set(timeZone, open);
    return open;
  };
}

/** When one of the windows next opens in one of these time zones. Null without windows. */
export function nextOpening(
  texts: readonly string[],
  timeZones: readonly string[],
  now: number,
): number | null {
  const windows = texts.flatMap((text) => parseWindow(text) ?? []);
  const dayMs = DAY_MINUTES * 60_000;
  const openings = [...new Set(timeZones)].flatMap((timeZone) => {
    const today = Math.floor((now + zoneOffsetMs(timeZone, now)) / dayMs) * dayMs;
    return Array.from({ length: 8 }, (_, ahead) => today + ahead * dayMs).flatMap((midnight) =>
      windows
        .filter(({ days }) => days.includes(new Date(midnight).getUTCDay()))
        .map(({ fromMinute }) => wallToEpochMs(timeZone, midnight + fromMinute * 60_000)),
    );
  });
  const next = openings.reduce((least, time) => (time > now ? Math.min(least, time) : least), Infinity);
  return next === Infinity ? null : next;
}
