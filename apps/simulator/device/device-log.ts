import type { LogLevel } from '#contracts/agent';
import type { Quirk } from '../quirks.ts';

export interface LogMessage {
  level: LogLevel;
  tag: string;
  message: string;
}

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const BUSYBOX_LEVELS: Partial<Record<LogLevel, string>> = { error: 'err', warning: 'warn' };
const MAX_LINES = 500;
const SMALL_LOG_LINES = 20;
const MAX_LINE_LENGTH = 1024;

/** `Dec  3 16:57:34`, from a date whose UTC fields are the local time. */
export function stampOf(local: Date): string {
  const day = String(local.getUTCDate()).padStart(2);
  return `${MONTHS[local.getUTCMonth()] ?? ''} ${day} ${local.toISOString().slice(11, 19)}`;
}

/** The system log of one boot, in BusyBox's style. */
export class DeviceLog {
  lines: string[] = [];
  private frozenStamp: string | undefined;

  constructor(private readonly quirks: ReadonlySet<Quirk>) {}

  add(local: Date, { level, tag, message }: LogMessage): void {
    const stamp = this.quirks.has('frozen-clock') ? (this.frozenStamp ??= stampOf(local)) : stampOf(local);
    const origin = this.quirks.has('log-levels') ? ` (none) user.${BUSYBOX_LEVELS[level] ?? level}` : '';
    this.addRaw(`${stamp}${origin} ${tag}: ${message}`);
  }

  addRaw(line: string): void {
    if (this.quirks.has('small-log') && this.lines.length >= SMALL_LOG_LINES) this.lines = [];
    if (this.lines.length >= MAX_LINES) this.lines.shift();
    this.lines.push(line.replace(/[\r\n]/g, ' ').slice(0, MAX_LINE_LENGTH));
  }

  bytes(): Buffer {
    const text = this.lines.map((line) => `${line}\n`).join('');
    return Buffer.from(text, this.quirks.has('log-garbage') ? 'latin1' : 'utf8');
  }
}
