import { Injectable } from '@nestjs/common';
import { newLogLines, parseLogLine } from '#camera-client';
import type { LogReading } from '../drivers/index.ts';
import { batched, type Camera } from '../platform/index.ts';
import type { Mask } from '../templates/index.ts';
import { notePolled, notHeard, shortHash } from './duplicate-lines.ts';
import { deviceDate, entryTime, stampToEpochMs, TOLERANCE_MS } from './entry-time.ts';
import { LogStore, type Line } from './log-store.ts';
import type { NewEntry } from './new-entry.ts';
import { lockCursors, saveCursors, type Cursor } from './records/bookmarks.ts';

/** Enough lines to find our place again, also among lines that repeat. */
const TAIL_LINES = 50;
const LEVEL_SAMPLE_LINES = 5;
const GAP = 'The log rotated or the camera restarted since it was last read: lines may be missing here.';

interface Recording extends LogReading {
  camera: Camera;
  mask: Mask;
}

/** A new line was written since the reading before. A stamp that says otherwise is from a clock since set. */
function toEntry(
  { camera, mask }: Recording,
  line: string,
  lastReadAt: Date | null,
  receivedAt: Date,
): NewEntry {
  const { clock, level, tag, message } = parseLogLine(line);
  const clockErrorMs = (camera.clockOffsetSeconds ?? 0) * 1000;
  const deviceMs = clock && stampToEpochMs(clock, camera.timeZone, receivedAt.getTime() + clockErrorMs);
  const time = entryTime(deviceMs, clockErrorMs, receivedAt.getTime());
  return {
    camera,
    time: lastReadAt && time.getTime() < lastReadAt.getTime() - 2 * TOLERANCE_MS ? receivedAt : time,
    deviceTime: deviceDate(deviceMs),
    receivedAt,
    source: 'camera',
    level: level ?? 'notice',
    tag: mask(tag ?? ''),
    message: mask(message),
  };
}

/** The entries that a reading adds. It moves the cursor past them. */
async function advance(
  cursor: Cursor,
  recording: Recording,
  syslogLines: (since: Date, limit: number) => Promise<Line[]>,
): Promise<NewEntry[]> {
  const { camera, lines, readAt } = recording;
  const { readAt: lastReadAt, syslogAt } = cursor;
  if (lastReadAt && lastReadAt > readAt) return [];
  const hashes = lines.map(shortHash);
  const { lines: added, gap } = newLogLines(cursor.tail, hashes);
  const receivedAt = new Date();
  let fresh = lines
    .slice(lines.length - added.length)
    .map((line) => toEntry(recording, line, lastReadAt, receivedAt));

  const since = lastReadAt ?? new Date(0);
  const hasSyslog = syslogAt !== null && syslogAt >= since;
  if (hasSyslog) fresh = notHeard(fresh, await syslogLines(since, 2 * lines.length + 1000));
  const wasCovered = hasSyslog && cursor.syslogSince !== null && cursor.syslogSince <= since;
  cursor.tail = hashes.slice(-TAIL_LINES);
  cursor.hasLevels = lines.slice(-LEVEL_SAMPLE_LINES).some((line) => parseLogLine(line).level !== null);
  notePolled(cursor, fresh, readAt);

  const [first] = fresh;
  if (!gap || !first || wasCovered) return fresh;
  const marker = {
    source: 'camfleet',
    level: 'warning',
    tag: 'camfleet',
    kind: 'gap',
    message: GAP,
  } as const;
  return [{ ...marker, camera, time: first.time, receivedAt }, ...fresh];
}

/** Stores what was read from a camera's `syslog.cgi`, each line once. */
@Injectable()
export class CameraLog {
  private readonly save = batched(async (recordings: Recording[]): Promise<undefined[]> => {
    const { writer } = this.store;
    await writer.write(async (writing) => {
      const cursors = await lockCursors(
        writing,
        recordings.map(({ camera }) => camera.id),
      );
      const entries: NewEntry[][] = [];
      for (const recording of recordings) {
        const cursor = cursors.get(recording.camera.id);
        if (!cursor) continue;
        entries.push(
          await advance(cursor, recording, (since, limit) =>
            writer.syslogLinesSince(writing, cursor.cameraId, since, limit),
          ),
        );
      }
      await saveCursors(writing, cursors.values());
      return entries.flat();
    });
    return [];
  });

  constructor(private readonly store: LogStore) {}

  /** `mask` hides the secrets that a camera may log. Calls that come close together share a transaction. */
  async record(camera: Camera, { lines, readAt }: LogReading, mask: Mask): Promise<void> {
    // An agent sends these very lines itself, with more detail.
    if (camera.runner !== 'edge' && lines.length > 0) await this.save({ camera, lines, readAt, mask });
  }
}
