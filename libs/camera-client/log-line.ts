const LEVELS = ['emerg', 'alert', 'crit', 'error', 'warning', 'notice', 'info', 'debug'] as const;
type Level = (typeof LEVELS)[number];

export interface LogLine {
  /** The camera's local time, which has no year. January is month 1. */
  clock: { month: number; day: number; hour: number; minute: number; second: number } | null;
  level: Level | null;
  /** Without brackets or a process id: `EVENT MGR`, `crond`. */
  tag: string | null;
  message: string;
}

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const LEVEL_NAMES = new Map<string, Level>([
  ...LEVELS.map((level) => [level, level] as const),
  ['panic', 'emerg'],
  ['err', 'error'],
  ['warn', 'warning'],
]);

const STAMP =
  /^(?:<(\d{1,3})>)?(?:([A-Z][a-z]{2}) +|\d{4}-(\d\d)-)(\d{1,2})[ T](\d\d):(\d\d):(\d\d)(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)?(?: |$)/;
/** BusyBox puts `host facility.level` after the time, unless it is told to be brief. */
const ORIGIN = /^(?:[^\s:]+ )?[a-z]+\d?\.([a-z]+) /;
const TAG = /^(?:\[([^\]\p{Cc}]{1,48})\]|([^\s:[\]\p{Cc}]{1,48}))(?:\[\d+\])?:(?: |$)/u;

/** Reads a BusyBox-style line. One that starts with no time is kept whole, as the message. */
export function parseLogLine(line: string): LogLine {
  const unparsed = { clock: null, level: null, tag: null, message: line };
  const stamp = STAMP.exec(line);
  if (!stamp) return unparsed;
  const [, priority, monthName, monthNumber] = stamp;
  const month = monthName ? MONTHS.indexOf(monthName) + 1 : Number(monthNumber);
  const [day = 0, hour = 0, minute = 0, second = 0] = stamp.slice(4).map(Number);
  if (month < 1 || month > 12 || day < 1 || day > 31 || hour > 23 || minute > 59 || second > 60) {
    return unparsed;
  }

  let rest = line.slice(stamp[0].length);
  const origin = ORIGIN.exec(rest);
  const named = LEVEL_NAMES.get(origin?.[1] ?? '');
  if (origin && named) rest = rest.slice(origin[0].length);
  const tag = TAG.exec(rest);
  return {
    clock: { month, day, hour, minute, second },
    level: named ?? (priority ? LEVELS[Number(priority) % 8] : null) ?? null,
    tag: tag?.[1] ?? tag?.[2] ?? null,
    message: rest.slice(tag?.[0].length ?? 0),
  };
}
