import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { deviceDate, stampToEpochMs } from '../logs/entry-time.ts';
import { noteHeard } from '../logs/handover.ts';
import type { Delivery } from '../logs/intake/fair-buffer.ts';
import { LogIntake, type Parcel, type Unpacked } from '../logs/intake/log-intake.ts';
import { LogMasks, maskOf, type Mask } from '../logs/log-masks.ts';
import type { NewEntry } from '../logs/log-store.ts';
import { lockCursors, saveCursors } from '../logs/storage/bookmarks.ts';
import { Database, type Camera } from '../platform/database/database.ts';
import { QueueName } from '../platform/queue/queues.ts';
import { parseSyslog } from './syslog-message.ts';

export const SYSLOG_MESSAGES = new QueueName<Parcel>('syslog', 'ingest');

type Sender = Pick<Camera, 'id' | 'name' | 'timeZone' | 'clockOffsetSeconds'>;

/** Syslog is sent as it is written, so the time of receipt is right whatever the camera's clock says. */
function toEntry({ payload, receivedMs }: Delivery, camera: Sender, mask: Mask): NewEntry {
  const { level, time, host, tag, message, data } = parseSyslog(payload);
  const deviceNowMs = receivedMs + (camera.clockOffsetSeconds ?? 0) * 1000;
  const receivedAt = new Date(receivedMs);
  const detail = { ...(host !== null && { host: mask(host) }), ...(data !== null && { data: mask(data) }) };
  return {
    camera,
    time: receivedAt,
    deviceTime: deviceDate(
      typeof time === 'number' ? time : time && stampToEpochMs(time, camera.timeZone, deviceNowMs),
    ),
    receivedAt,
    source: 'syslog',
    level,
    tag: mask(tag),
    message: mask(message),
    ...((host ?? data) !== null && { detail }),
  };
}

/** Stores the syslog messages that any process has received. */
@Injectable()
export class SyslogLog implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly intake: LogIntake,
    private readonly masks: LogMasks,
  ) {}

  onApplicationBootstrap(): void {
    this.intake.work(SYSLOG_MESSAGES, (deliveries) => this.read(deliveries));
  }

  private async read(deliveries: Delivery[]): Promise<Unpacked> {
    const ids = [...new Set(deliveries.map(({ cameraId }) => cameraId))];
    const secrets = await this.masks.secretsOf(ids);
    const cameras = await this.db.camera.findMany({
      where: { id: { in: ids } },
      select: { id: true, name: true, timeZone: true, clockOffsetSeconds: true },
    });
    const byId = new Map(cameras.map((camera) => [camera.id, camera]));
    const entries = deliveries.flatMap((delivery) => {
      const camera = byId.get(delivery.cameraId);
      return camera ? toEntry(delivery, camera, maskOf(secrets.get(camera.id))) : [];
    });
    return {
      choose: async (writing) => {
        const cursors = await lockCursors(writing, ids);
        const fresh = entries.filter((entry) => {
          const cursor = cursors.get(entry.camera?.id ?? '');
          return cursor && noteHeard(cursor, entry, entry.receivedAt);
        });
        await saveCursors(writing, cursors.values());
        return fresh;
      },
    };
  }
}
