import { isUtf8 } from 'node:buffer';
import { parseLogLine, type LogLine } from '#camera-client';
import { LOG_LEVELS, type LogLevel } from '#contracts';

export interface SyslogMessage {
  level: LogLevel;
  /** Milliseconds since 1970, or a stamp without year and zone. */
  time: number | LogLine['clock'];
  host: string | null;
  tag: string;
  message: string;
  /** RFC 5424's structured data, as it was sent. */
  data: string | null;
}

const PRIORITY = /^<(\d{1,3})>/;
const ELEMENT = String.raw`\[[^\s\]="]+(?: [^\s\]="]+="(?:\\.|[^"\\])*")*\]`;
const RFC_5424 = new RegExp(String.raw`^1 (-|\d{4}-\S+) (\S+) (\S+) \S+ \S+ (-|(?:${ELEMENT})+)(?: |$)`, 's');
const HOST = /^([\w.()-]+|[\da-f:]+[\da-f]) /i;
const BYTE_ORDER_MARK = /^(?:\ufeff|\u00ef\u00bb\u00bf)/;

/** Cameras declare no encoding. What is not UTF-8 is read as Latin-1, which loses no byte. */
function decode(bytes: Buffer): string {
  let end = bytes.length;
  while (end > 0 && [0, 10, 13].includes(bytes[end - 1] ?? 0)) end--;
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1', 0, end);
}

/** The tag and the message, as they are read from a line of `syslog.cgi`. */
const tagged = (text: string): LogLine => parseLogLine(`Jan  1 00:00:00 ${text}`);

const unlessNil = (field: string | undefined): string | null => (field === '-' ? null : (field ?? null));

/** Reads RFC 5424 and RFC 3164, with or without a host name. What is neither is kept whole, as the message. */
export function parseSyslog(bytes: Buffer): SyslogMessage {
  const text = decode(bytes);
  const priority = PRIORITY.exec(text);
  const level = (priority && LOG_LEVELS[Number(priority[1]) % 8]) ?? 'notice';
  const rest = text.slice(priority?.[0].length ?? 0);

  const header = priority && RFC_5424.exec(rest);
  if (header) {
    const time = Date.parse(header[1] ?? '');
    const [host = null, tag, data = null] = header.slice(2).map(unlessNil);
    const message = rest.slice(header[0].length).replace(BYTE_ORDER_MARK, '');
    return { level, time: Number.isNaN(time) ? null : time, host, tag: tag ?? '', message, data };
  }

  const stamped = parseLogLine(text);
  let line = stamped.clock === null && priority ? tagged(rest) : stamped;
  let host: string | null = null;
  // BusyBox leaves the host name out, so a word is one only if a tag follows it.
  const named = stamped.clock !== null && line.tag === null ? HOST.exec(line.message) : null;
  if (named) {
    const afterHost = tagged(line.message.slice(named[0].length));
    if (afterHost.tag !== null) [line, host] = [afterHost, named[1] ?? null];
  }
  const message = stamped.clock === null && line.tag === null ? text : line.message;
  return {
    level: stamped.level ?? level,
    time: stamped.clock,
    host,
    tag: line.tag ?? '',
    message,
    data: null,
  };
}
