import { Injectable } from '@nestjs/common';
import { newLogLines, parseLogLine } from '#camera-client';
import type { Camera } from '../platform/database/database.ts';
import { sha256 } from '../platform/secrets.ts';
import { deviceDate, entryTime, stampToEpochMs } from './entry-time.ts';
import { LogStore, type NewEntry } from './log-store.ts';

/** Enough lines to find our place again, also among lines that repeat. */
const TAIL_LINES = 50;
const GAP = 'The log rotated or the camera restarted since it was last read: lines may be missing here.';

/** A whole `syslog.cgi` reply, and when it was asked for. */
export interface LogReading {
  lines: readonly string[];
  readAt: Date;
}

function toEntry(camera: Camera, line: string, receivedAt: Date): NewEntry {
  const { clock, level, tag, message } = parseLogLine(line);
  const clockErrorMs = (camera.clockOffsetSeconds ?? 0) * 1000;
  const deviceMs = clock && stampToEpochMs(clock, camera.timeZone, receivedAt.getTime() + clockErrorMs);
  return {
    camera,
    time: entryTime(deviceMs, clockErrorMs, receivedAt.getTime()),
    deviceTime: deviceDate(deviceMs),
    receivedAt,
    source: 'camera',
    level: level ?? 'notice',
    tag: tag ?? '',
    message,
  };
}

/** Stores what was read from a camera's `syslog.cgi`, each line once. */
@Injectable()
export class CameraLog {
  constructor(private readonly store: LogStore) {}

  /** `mask` hides the secrets that a camera may log as part of a command line. */
  async record(camera: Camera, { lines, readAt }: LogReading, mask: (line: string) => string): Promise<void> {
    // An agent sends these very lines itself, with more detail.
    if (camera.runner === 'edge' || lines.length === 0) return;
    const receivedAt = new Date();
    const entries = lines.map((line) => toEntry(camera, mask(line), receivedAt));
    const hashes = lines.map((line) => sha256(line).slice(0, 12));

    await this.store.append(entries, async (client) => {
      // The empty update takes the row's lock, and returns the row as it was.
      const { rows } = await client.query<{ tail: string[]; readAt: Date }>(
        `INSERT INTO "LogCursor" AS cursor ("cameraId", tail, "readAt") VALUES ($1, '{}', $2)
         ON CONFLICT ("cameraId") DO UPDATE SET tail = cursor.tail RETURNING tail, "readAt"`,
        [camera.id, readAt],
      );
      const [cursor] = rows;
      if (!cursor || cursor.readAt > readAt) return [];
      await client.query('UPDATE "LogCursor" SET tail = $2, "readAt" = $3 WHERE "cameraId" = $1', [
        camera.id,
        hashes.slice(-TAIL_LINES),
        readAt,
      ]);
      const { lines: added, gap } = newLogLines(cursor.tail, hashes);
      const fresh = entries.slice(entries.length - added.length);
      const [first] = fresh;
      if (!gap || !first) return fresh;
      const marker = {
        source: 'camfleet',
        level: 'warning',
        tag: 'camfleet',
        kind: 'gap',
        message: GAP,
      } as const;
      return [{ ...marker, camera, time: first.time, receivedAt }, ...fresh];
    });
  }
}
