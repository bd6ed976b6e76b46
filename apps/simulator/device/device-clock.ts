import type { Cancel, Clock } from '../../edge/core/index.ts';

const QUARTER_HOUR_MS = 15 * 60_000;
const zones = new Map<string, { format: Intl.DateTimeFormat; quarter: number; offsetMs: number }>();

/** A fleet asks a thousand times a second, and offsets change only on the quarter hour. */
export function zoneOffsetMs(timeZone: string, epochMs: number): number {
  let zone = zones.get(timeZone);
  if (!zone) {
    const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    zones.set(timeZone, (zone = { format, quarter: NaN, offsetMs: 0 }));
  }
  const quarter = Math.floor(epochMs / QUARTER_HOUR_MS);
  if (zone.quarter !== quarter) {
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(zone.format.format(epochMs)) ?? [];
    zone.quarter = quarter;
    zone.offsetMs = (sign === '-' ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes));
  }
  return zone.offsetMs;
}

/** The clocks of one boot. Its timers all end with it, as they do when a camera loses power. */
export class DeviceClock implements Clock {
  private readonly skewMs: number;
  private timers: Set<NodeJS.Timeout> | null = new Set();

  constructor(
    private readonly timeZone: string,
    startsAt2000: boolean,
  ) {
    const newYear = Date.UTC(2000, 0, 1);
    this.skewMs = startsAt2000 ? newYear - zoneOffsetMs(timeZone, newYear) - Date.now() : 0;
  }

  monoMs(): number {
    return performance.now();
  }

  epochMs(): number {
    return Date.now() + this.skewMs;
  }

  utcOffsetMs(epochMs: number): number {
    return zoneOffsetMs(this.timeZone, epochMs);
  }

  /** A date whose UTC fields read as the camera's local time. */
  local(epochMs = this.epochMs()): Date {
    return new Date(epochMs + this.utcOffsetMs(epochMs));
  }

  after(delayMs: number, action: () => void): Cancel {
    if (!this.timers) return () => undefined;
    const cancel = (): void => {
      clearTimeout(timer);
      this.timers?.delete(timer);
    };
    const timer = setTimeout(
      () => {
        cancel();
        action();
      },
      Math.min(delayMs, 2 ** 31 - 1),
    );
    this.timers.add(timer);
    return cancel;
  }

  halt(): void {
    for (const timer of this.timers ?? []) clearTimeout(timer);
    this.timers = null;
  }
}
