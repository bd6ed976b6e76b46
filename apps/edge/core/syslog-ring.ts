import type { Clock } from './host.ts';
import { localDate, timeOfDay } from './local-time.ts';
import { TAGS, type LogEntry } from './log.ts';

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

type Line = Pick<LogEntry, 'time' | 'tag' | 'message'>;

/** As BusyBox writes it: `Dec  3 16:57:34 tag: text`, in local time. A tag of two words is in brackets. */
export function syslogLine({ time, tag, message }: Line, clock: Clock): string {
  const local = localDate(clock, time);
  const day = `${MONTHS[local.getUTCMonth()] ?? ''} ${String(local.getUTCDate()).padStart(2)}`;
  // A command line or its output must not pass for the event manager's own word.
  const text = message.split(`[${TAGS.eventManager}]`).join(`(${TAGS.eventManager})`);
  return `${day} ${timeOfDay(local)} ${tag.includes(' ') ? `[${tag}]` : tag}: ${text}\n`;
}

/** The newest lines of the log, as `syslog.cgi` gives them. */
export class SyslogRing {
  private readonly lines: string[] = [];
  private chars = 0;

  constructor(
    private readonly clock: Clock,
    private readonly maxChars = 128 * 1024,
  ) {}

  add(entry: Line): void {
    const line = syslogLine(entry, this.clock);
    this.lines.push(line);
    this.chars += line.length;
    while (this.chars > this.maxChars) this.chars -= this.lines.shift()?.length ?? this.chars;
  }

  text(): string {
    return this.lines.join('');
  }
}
