// A camera's log can reach us twice, by polling and by syslog. Each way leaves out what the other has stored.
import { logWords } from '#contracts';
import { sha256 } from '../platform/index.ts';
import type { Line } from './log-store.ts';
import type { Cursor } from './records/bookmarks.ts';

/** A camera that has sent no syslog for this long may have lost the setting, and is polled again. */
export const SYSLOG_TRUSTED_MS = 3_600_000;
/** How long after a reading began syslog may still bring a line that the reading held. */
const ECHO_MS = 15_000;
const MOST_UNECHOED = 100;

export const shortHash = (text: string): string => sha256(text).slice(0, 12);

/** The two ways differ in their stamps, and may differ in brackets and control bytes. */
const fingerprint = ({ tag, message }: Line): string => shortHash(logWords(`${tag} ${message}`));

/** The lines of a reading that syslog has not brought. Of equal lines, it has brought the latest. */
export function notHeard<Polled extends Line>(polled: readonly Polled[], heard: readonly Line[]): Polled[] {
  const counts = new Map<string, number>();
  for (const print of heard.map(fingerprint)) counts.set(print, (counts.get(print) ?? 0) + 1);
  const isNew = (line: Line): boolean => {
    const print = fingerprint(line);
    const count = counts.get(print) ?? 0;
    counts.set(print, count - 1);
    return count <= 0;
  };
  return polled.toReversed().filter(isNew).reverse();
}

const mayEcho = ({ readAt }: Cursor, time: Date): boolean =>
  readAt !== null && time.getTime() - readAt.getTime() < ECHO_MS;

/** Notes on the cursor that a reading has stored these lines. */
export function notePolled(cursor: Cursor, stored: readonly Line[], readAt: Date): void {
  const earlier = mayEcho(cursor, readAt) ? cursor.unechoed : [];
  cursor.unechoed = [...earlier, ...stored.slice(-MOST_UNECHOED).map(fingerprint)].slice(-MOST_UNECHOED);
  cursor.readAt = readAt;
}

/** Notes on the cursor that syslog has brought this line. False if polling has stored it already. */
export function noteHeard(cursor: Cursor, line: Line, receivedAt: Date): boolean {
  if (receivedAt.getTime() - (cursor.syslogAt?.getTime() ?? 0) > SYSLOG_TRUSTED_MS)
    cursor.syslogSince = receivedAt;
  // A datagram that waited for the inventory may come after later ones.
  if (cursor.syslogAt === null || receivedAt > cursor.syslogAt) cursor.syslogAt = receivedAt;
  const at =
    cursor.unechoed.length > 0 && mayEcho(cursor, receivedAt)
      ? cursor.unechoed.indexOf(fingerprint(line))
      : -1;
  if (at >= 0) cursor.unechoed.splice(at, 1);
  return at < 0;
}
