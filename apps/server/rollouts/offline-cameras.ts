import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { CALLS_IN } from '../cameras/index.ts';
import { Enrolment } from '../drivers/index.ts';
import { Database, QueueName, Rounds } from '../platform/index.ts';
import { WENT_OFFLINE } from './read-members.ts';

const CHECKS = new QueueName<{ cameraId: string }>('offline-checks');
const CONCURRENCY = 32;
const SWEEP_PAUSE_MS = 2000;
const AT_ONCE = 500;

/** Checks the offline cameras that a rollout waits for, so that it learns when they are back. */
@Injectable()
export class OfflineCameras implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly enrolment: Enrolment,
    private readonly rounds: Rounds,
  ) {}

  onApplicationBootstrap(): void {
    this.rounds.start({
      queue: CHECKS,
      concurrency: CONCURRENCY,
      pauseMs: SWEEP_PAUSE_MS,
      due: () => this.due(),
      visit: (id) => this.check(id),
    });
  }

  /** The pause is a quarter of the absence so far, and at most five minutes. An agent announces itself. */
  private async due(): Promise<string[]> {
    const due = await this.db.$queryRaw<{ id: string }[]>`
      SELECT c.id FROM "Rollout" r JOIN "RolloutCamera" rc ON rc."rolloutId" = r.id
        JOIN "Deployment" d ON d.id = rc."deploymentId" JOIN "Camera" c ON c.id = rc."cameraId"
      WHERE r."dueAt" IS NOT NULL AND (r.progress #>> '{counts,offline}')::int > 0
        AND ${WENT_OFFLINE} AND rc."supersededBy" IS NULL AND NOT ${CALLS_IN} AND c.reach <> 'denied'
        AND (c.reach = 'offline' OR c."contactedAt" <= d."finishedAt")
        AND c."contactedAt" < now() - least((now() - d."finishedAt") / 4, interval '5 minutes') * (0.5 + random() / 2)
      ORDER BY c."contactedAt" LIMIT ${AT_ONCE}`;
    return due.map(({ id }) => id);
  }

  private async check(id: string): Promise<void> {
    const camera = await this.db.camera.findUnique({ where: { id } });
    if (camera) await this.enrolment.probe(camera);
  }
}
