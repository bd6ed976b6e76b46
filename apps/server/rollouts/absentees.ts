import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { setMaxListeners } from 'node:events';
import { CameraError } from '#camera-client';
import { CameraLinks } from '../cameras/camera-links.ts';
import { Database } from '../platform/database/database.ts';
import { Periodic } from '../platform/periodic.ts';
import { QueueName, Queues } from '../platform/queue/queues.ts';
import { WENT_OFFLINE } from './roster.ts';

const KNOCKS = new QueueName<{ cameraId: string }>('offline-checks');
const CONCURRENCY = 32;
const SWEEP_PAUSE_MS = 2000;
const AT_ONCE = 500;

/** Asks after the offline cameras that a rollout waits for, so that it learns of their return. */
@Injectable()
export class Absentees implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly stopping = new AbortController();

  constructor(
    private readonly db: Database,
    private readonly links: CameraLinks,
    private readonly queues: Queues,
    private readonly periodic: Periodic,
  ) {
    setMaxListeners(0, this.stopping.signal);
  }

  onApplicationBootstrap(): void {
    this.queues.work(KNOCKS, CONCURRENCY, ({ cameraId }) => this.knock(cameraId));
    this.periodic.every('looking for offline cameras', SWEEP_PAUSE_MS, () => this.queueDue());
  }

  onModuleDestroy(): void {
    this.stopping.abort();
  }

  /** The pause is a quarter of the absence so far, and at most five minutes. An agent announces itself. */
  private async queueDue(): Promise<void> {
    if (!this.queues.ready) return;
    const due = await this.db.$queryRaw<{ id: string }[]>`
      SELECT c.id FROM "Rollout" r JOIN "RolloutCamera" rc ON rc."rolloutId" = r.id
        JOIN "Deployment" d ON d.id = rc."deploymentId" JOIN "Camera" c ON c.id = rc."cameraId"
      WHERE r."dueAt" IS NOT NULL AND (r.progress #>> '{counts,offline}')::int > 0
        AND ${WENT_OFFLINE} AND rc."supersededBy" IS NULL AND c.delivery <> 'mqtt' AND c.reach <> 'denied'
        AND (c.reach = 'offline' OR c."contactedAt" <= d."finishedAt")
        AND c."contactedAt" < now() - least((now() - d."finishedAt") / 4, interval '5 minutes') * (0.5 + random() / 2)
      ORDER BY c."contactedAt" LIMIT ${AT_ONCE}`;
    await this.queues.add(
      KNOCKS,
      due.map(({ id }) => ({ id: `offline-${id}`, data: { cameraId: id } })),
    );
  }

  /** The probe itself records whether the camera answered. */
  private async knock(id: string): Promise<void> {
    const { signal } = this.stopping;
    const camera = await this.db.camera.findUnique({ where: { id } });
    try {
      if (camera) await this.links.use(camera, (link) => this.links.probe(link, signal), signal);
    } catch (error) {
      if (!(error instanceof CameraError) && !signal.aborted) throw error;
    }
  }
}
