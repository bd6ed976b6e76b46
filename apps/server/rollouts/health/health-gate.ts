import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { LogActivity } from '../../logs/log-activity.ts';
import { LogPolling } from '../../logs/log-polling.ts';
import { Database, Prisma } from '../../platform/database/database.ts';
import { errorMessage, Log } from '../../platform/log.ts';
import { Periodic } from '../../platform/periodic.ts';
import { QueueName, Queues } from '../../platform/queue/queues.ts';
import { Conductor } from '../conductor.ts';
import { findRollouts, rolloutNumbered, type StoredRollout } from '../stored-rollout.ts';
import { judge, type Logged, type Observation, type Verdict } from './verdict.ts';

const JUDGEMENTS = new QueueName<{ rolloutId: number }>('health-gates');
const CONCURRENCY = 4;
const SWEEP_PAUSE_MS = 1000;
const MAX_CAMERAS = 500;
const DAY_MS = 86_400_000;
/** Logs that cannot be read for this long count as a breach, so that the rollout does not wait for ever. */
const GIVE_UP_MS = 600_000;
/** Stamps are in whole seconds, by a clock that may be a little slow, so a line from after can seem to be from before. */
const CLOCK_SLACK_MS = 6000;
const NOTHING: Logged = { errors: 0, failedProcesses: 0, firings: 0, entries: 0 };

interface ChangedCamera {
  cameraId: string;
  name: string;
  upgraded: boolean;
  createdAt: Date;
  finishedAt: Date;
}

/** Reads the logs for each rollout whose soak has ended, and stores the verdict that its next step waits for. */
@Injectable()
export class HealthGate implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly activity: LogActivity,
    private readonly polling: LogPolling,
    private readonly conductor: Conductor,
    private readonly queues: Queues,
    private readonly periodic: Periodic,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    this.queues.work(JUDGEMENTS, CONCURRENCY, ({ rolloutId }) => this.judgeRollout(rolloutId));
    this.periodic.sweep('queueing health gates', SWEEP_PAUSE_MS, async () => {
      if (!this.queues.ready) return;
      const due = await findRollouts(
        this.db,
        Prisma.sql`WHERE r.state = 'running' AND r.progress ->> 'phase' = 'judging'`,
      );
      await this.queues.add(
        JUDGEMENTS,
        due.map(({ id }) => ({ id: `health-${id}`, data: { rolloutId: id } })),
      );
    });
  }

  private async judgeRollout(id: number): Promise<void> {
    const rollout = await rolloutNumbered(this.db, id);
    if (rollout.progress.phase !== 'judging') return;
    const { waveEndedAt } = rollout.course;
    const verdict = await this.observe(rollout).then(judge, (error: unknown): Verdict => {
      const overdueMs = Date.now() - (waveEndedAt ?? 0) - rollout.settings.soakSeconds * 1000;
      if (overdueMs < GIVE_UP_MS) throw error;
      this.log.error('a health gate could not read the logs', error, { rollout: id });
      return { healthy: false, text: `The health gate could not read the logs: ${errorMessage(error)}` };
    });
    // At shutdown the cameras' logs were not read to the end.
    if (this.periodic.stopping.aborted) return;
    await this.conductor.intervene(id, (current) => {
      const isAwaited = current.course.waveEndedAt === waveEndedAt && current.course.verdict === null;
      if (isAwaited) current.course = { ...current.course, verdict };
      return Promise.resolve(isAwaited && verdict.healthy ? [verdict.text] : []);
    });
  }

  private async observe(rollout: StoredRollout): Promise<Observation[]> {
    const cameras = await this.changedCameras(rollout);
    await this.polling.refresh(cameras.map(({ cameraId }) => cameraId));
    const now = Date.now();
    const windows = cameras.flatMap(({ cameraId, createdAt, finishedAt }) => {
      const from = Math.max(finishedAt.getTime(), now - DAY_MS);
      const lengthMs = now - from;
      // Both earlier stretches must end before the change, however long ago that was.
      const daysBack = Math.ceil((now - createdAt.getTime()) / DAY_MS);
      return [from, createdAt.getTime() - CLOCK_SLACK_MS - lengthMs, from - daysBack * DAY_MS].map(
        (start) => ({
          cameraId,
          from: new Date(start),
          to: new Date(start + lengthMs),
        }),
      );
    });
    const logged = await this.activity.between(windows);
    return cameras.map(({ name, upgraded }, index) => {
      const [after = NOTHING, before = NOTHING, dayBefore = NOTHING] = logged.slice(index * 3, index * 3 + 3);
      return { name, upgraded, after, before, dayBefore };
    });
  }

  /** A sample, evenly from the waves so far. Newcomers to a continuous rollout are judged by themselves. */
  private changedCameras({ id, course }: StoredRollout): Promise<ChangedCamera[]> {
    const firstWave = course.wave > course.plannedWaves ? course.wave : course.excusedWave + 1;
    return this.db.$queryRaw`
      SELECT rc."cameraId", c.name, d."createdAt", d."finishedAt",
        d."previousVersionId" IS NOT NULL AND d."versionId" IS NOT NULL AS upgraded
      FROM "RolloutCamera" rc JOIN "Deployment" d ON d.id = rc."deploymentId" JOIN "Camera" c ON c.id = rc."cameraId"
      WHERE rc."rolloutId" = ${id} AND rc.wave >= ${firstWave} AND d.state = 'succeeded' AND d.changed
      ORDER BY row_number() OVER (PARTITION BY rc.wave ORDER BY rc.position), rc.wave DESC LIMIT ${MAX_CAMERAS}`;
  }
}
