import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { DeployedSecrets } from '../../deployments/index.ts';
import {
  deviceDate,
  lockCursors,
  noteHeard,
  saveCursors,
  stampToEpochMs,
  type NewEntry,
} from '../../logs/index.ts';
import { Database, QueueName, type Camera } from '../../platform/index.ts';
import { maskOf, type Mask } from '../../templates/index.ts';
import type { Received } from '../intake/fair-buffer.ts';
import { LogIntake, type BatchJob, type ParsedBatch } from '../intake/log-intake.ts';
import { parseSyslog } from './syslog-message.ts';

export const SYSLOG_MESSAGES = new QueueName<BatchJob>('syslog', 'ingest');

type Sender = Pick<Camera, 'id' | 'name' | 'timeZone' | 'clockOffsetSeconds'>;

/** Syslog is sent as it is written, so the time of receipt is right whatever the camera's clock says. */
function toEntry({ payload, receivedMs }: Received, camera: Sender, mask: Mask): NewEntry {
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
    private readonly masks: DeployedSecrets,
  ) {}

  onApplicationBootstrap(): void {
    this.intake.work(SYSLOG_MESSAGES, (messages) => this.read(messages));
  }

  private async read(messages: Received[]): Promise<ParsedBatch> {
    const ids = [...new Set(messages.map(({ cameraId }) => cameraId))];
    const secrets = await this.masks.secretsOf(ids);
    const cameras = await this.db.camera.findMany({
      where: { id: { in: ids } },
      select: { id: true, name: true, timeZone: true, clockOffsetSeconds: true },
    });
    const byId = new Map(cameras.map((camera) => [camera.id, camera]));
    const entries = messages.flatMap((received) => {
      const camera = byId.get(received.cameraId);
      return camera ? toEntry(received, camera, maskOf(secrets.get(camera.id))) : [];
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
