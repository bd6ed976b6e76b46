import type { Clock } from '../core/index.ts';

/** Throws a RangeError for a name that is not a time zone. Without a name, it is the device's own zone. */
export function utcOffsetIn(timeZone: string | undefined): (epochMs: number) => number {
  if (timeZone === undefined) return (epochMs) => -new Date(epochMs).getTimezoneOffset() * 60_000;
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  // An offset only ever changes on a whole minute.
  let known = { minute: NaN, offsetMs: 0 };
  return (epochMs) => {
    const minute = Math.floor(epochMs / 60_000);
    if (minute !== known.minute) {
      const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(epochMs)) ?? [];
      const sizeMs = (Number(hours) * 60 + Number(minutes)) * 60_000;
      known = { minute, offsetMs: sign === '-' ? -sizeMs : sizeMs };
    }
    return known.offsetMs;
  };
}

export function nodeClock(timeZone: string | undefined): Clock {
  return {
    monoMs: () => performance.now(),
    epochMs: () => Date.now(),
    utcOffsetMs: utcOffsetIn(timeZone),
    after(delayMs, action) {
      const timer = setTimeout(action, Math.ceil(delayMs));
      return () => clearTimeout(timer);
    },
  };
}
