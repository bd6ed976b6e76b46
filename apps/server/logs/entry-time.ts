import type { LogLine } from '#camera-client';
import { wallToEpochMs, zoneOffsetMs } from '../platform/index.ts';

/** A clock that is nearer to ours than this counts as right: the rest is time on the way. */
export const TOLERANCE_MS = 5000;
const OLDEST_MS = 30 * 86_400_000;
const LAST_DATE_MS = Date.UTC(9999, 0);

/**
 * When a line was written, by our clock: its device time less the device's present error. If that gives
 * nonsense, the device's clock has been set since, and the time of receipt is the best there is.
 */
export function entryTime(deviceMs: number | null, clockErrorMs: number, receivedMs: number): Date {
  if (deviceMs === null) return new Date(receivedMs);
  const corrected = Math.abs(clockErrorMs) > TOLERANCE_MS ? deviceMs - clockErrorMs : deviceMs;
  return new Date(corrected > receivedMs || corrected < receivedMs - OLDEST_MS ? receivedMs : corrected);
}

export function deviceDate(deviceMs: number | null): Date | null {
  return deviceMs !== null && deviceMs >= -86_400_000 && deviceMs < LAST_DATE_MS ? new Date(deviceMs) : null;
}

/** A syslog stamp has no year or zone. It is the latest such time that the device's clock has passed. */
export function stampToEpochMs(
  stamp: NonNullable<LogLine['clock']>,
  timeZone: string,
  deviceNowMs: number,
): number {
  const wallNowMs = deviceNowMs + zoneOffsetMs(timeZone, deviceNowMs);
  const inYear = (year: number): number =>
    Date.UTC(year, stamp.month - 1, stamp.day, stamp.hour, stamp.minute, stamp.second);
  // A day's grace allows for a camera whose zone is not the one in the inventory.
  const latestMs = wallNowMs + 86_400_000;
  const year = new Date(latestMs).getUTCFullYear();
  return wallToEpochMs(timeZone, inYear(year) <= latestMs ? inYear(year) : inYear(year - 1));
}
