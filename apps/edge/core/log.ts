import type { LogRecord } from '#contracts/agent';
import type { Clock } from './host.ts';

/** A record before the spool has numbered it. */
export type LogEntry = Omit<LogRecord, 'seq'>;
export type LogSink = (entry: LogEntry) => void;

/** What a part of the agent has to say. */
export type Report = Omit<LogEntry, 'time'>;
export type Reporter = (report: Report) => void;

/**
 * A deployment takes a line of the event manager's tag that names a file and speaks of skipping for a
 * rejection of that file. Everything routine therefore goes under another tag.
 */
export const TAGS = { eventManager: 'EVENT MGR', task: 'task', agent: 'camfleet-edge' } as const;

const MAX_MESSAGE_CHARS = 2000;

/** Stamps each report, and makes its message one line of bounded length. */
export function reporterTo(sink: LogSink, clock: Clock): Reporter {
  return (report) => {
    const line = report.message.replace(/[\r\n\t]+/g, ' ');
    const message = line.length > MAX_MESSAGE_CHARS ? `${line.slice(0, MAX_MESSAGE_CHARS)}...` : line;
    sink({ time: Math.floor(clock.epochMs()), ...report, message: printable(message) });
  };
}

/** Without control characters and half surrogate pairs, which terminals act on and databases refuse. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]|\p{Cs}/gu, '');
}

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
