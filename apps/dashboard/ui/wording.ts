const numbers = new Intl.NumberFormat('en');

export function formatNumber(count: number): string {
  return numbers.format(count);
}

/** `1 camera`, `1,200 cameras`. */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatNumber(count)} ${count === 1 ? noun : plural}`;
}

const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
] as const;

/** In its largest unit: `40 s`, `3 h`. */
export function span(seconds: number): string {
  const [unit, size] = UNITS.find(([, length]) => Math.abs(seconds) >= length) ?? ['s', 1];
  return `${formatNumber(Math.round(Math.abs(seconds) / size))} ${unit}`;
}

/** For a setting, which must not be rounded: `90 min`. */
export function exactSpan(seconds: number): string {
  const [unit, size] = UNITS.find(([, length]) => seconds >= length && seconds % length === 0) ?? ['s', 1];
  return `${formatNumber(seconds / size)} ${unit}`;
}

const formats = new Map<string, Intl.DateTimeFormat>();

/** `2026-03-02 08:00:00 GMT+1`. */
export function timeText(time: string | number, timeZone: string): string {
  let format = formats.get(timeZone);
  if (!format) {
    const two = '2-digit';
    format = new Intl.DateTimeFormat('en-GB', {
      ...{ year: 'numeric', month: two, day: two, hour: two, minute: two, second: two },
      timeZone,
      timeZoneName: 'short',
    });
    formats.set(timeZone, format);
  }
  const parts = format.formatToParts(new Date(time));
  const of = (...types: Intl.DateTimeFormatPartTypes[]): (string | undefined)[] =>
    types.map((type) => parts.find((part) => part.type === type)?.value);
  return [
    of('year', 'month', 'day').join('-'),
    of('hour', 'minute', 'second').join(':'),
    of('timeZoneName'),
  ].join(' ');
}
