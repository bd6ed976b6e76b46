import type { WallClock } from '#engine';
import { shortDay } from '../templates/form/week-wording.ts';
import type { Interval } from './input-changes.ts';

const DAY = 86_400;
const ROUND_LENGTHS = [
  1,
  2,
  5,
  10,
  15,
  30,
  60,
  120,
  300,
  600,
  900,
  1800,
  3600,
  7200,
  10_800,
  21_600,
  43_200,
  DAY,
];

/** A round number of seconds that cuts the view into at most so many parts. */
export function roundStep({ from, to }: Interval, parts: number): number {
  const least = (to - from) / parts;
  return ROUND_LENGTHS.find((length) => length >= least) ?? Math.ceil(least / DAY) * DAY;
}

export function ticksIn(view: Interval, parts: number, clock: WallClock): { at: number; label: string }[] {
  const step = roundStep(view, parts);
  const past = (clock.wallMs(view.from * 1000) / 1000) % step;
  const ticks = [];
  for (let at = view.from + ((step - past) % step); at < view.to; at += step) {
    const time = clock.time(at);
    ticks.push({
      at,
      label: step >= DAY ? `${dayOf(time)} ${time.slice(8, 10)}` : time.slice(11, step < 60 ? 19 : 16),
    });
  }
  return ticks;
}

function dayOf(time: string): string {
  return shortDay(new Date(time.slice(0, 10)).getUTCDay());
}

/** `Mon 08:00:05`. */
export function momentText(clock: WallClock, at: number): string {
  const time = clock.time(at);
  return `${dayOf(time)} ${time.slice(11).replace(/(\.\d+?)0+$/, '$1')}`;
}

/** The view at another length, about a moment, and within the scenario. */
export function zoomed(view: Interval, factor: number, about: number, seconds: number): Interval {
  const length = Math.min(seconds, Math.max(10, Math.round((view.to - view.from) * factor)));
  const from = Math.max(0, Math.min(seconds - length, Math.round(about - length / 2)));
  return { from, to: from + length };
}
