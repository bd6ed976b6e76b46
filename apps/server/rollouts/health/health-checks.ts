import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Database, errorMessage, Log, Periodic, Prisma, QueueName, Queues } from '../../platform/index.ts';
import { RolloutRunner } from '../rollout-runner.ts';
import { findRollouts, rolloutNumbered, type StoredRollout } from '../stored-rollout.ts';
import { Observations } from './observations.ts';
import { areTooMany, judge, type HealthVerdict } from './verdict.ts';

const HEALTH_CHECKS = new QueueName<{ rolloutId: number }>('health-gates');
const CONCURRENCY = 4;
const SWEEP_PAUSE_MS = 1000;
const EARLIER_CAMERAS = 500;
/** Once the breach is certain, this many tell enough of it. */
const ENOUGH_IN_TROUBLE = 100;
/** Logs that cannot be read for this long count as a breach, so that the rollout does not wait for ever. */
const GIVE_UP_MS = 600_000;

/** Checks the cameras of each rollout whose soak has ended, and stores the verdict that its next step waits for. */
@Injectable()
export class HealthChecks implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly observations: Observations,
    private readonly runner: RolloutRunner,
    private readonly queues: Queues,
    private readonly periodic: Periodic,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    this.queues.work(HEALTH_CHECKS, CONCURRENCY, ({ rolloutId }) => this.judgeRollout(rolloutId));
    this.periodic.sweep('queueing health gates', SWEEP_PAUSE_MS, async () => {
      if (!this.queues.ready) return;
      const due = await findRollouts(
        this.db,
        Prisma.sql`WHERE r.state = 'running' AND r.progress ->> 'phase' = 'judging'`,
      );
      await this.queues.add(
        HEALTH_CHECKS,
        due.map(({ id }) => ({ id: `health-${id}`, data: { rolloutId: id } })),
      );
    });
  }

  private async judgeRollout(id: number): Promise<void> {
    const rollout = await rolloutNumbered(this.db, id);
    if (rollout.progress.phase !== 'judging') return;
    const { waveEndedAt } = rollout.checkpoint;
    const verdict = await this.verdictOn(rollout).catch((error: unknown): HealthVerdict | null => {
      // At shutdown the visits are cut off. The next start makes them again.
      if (this.periodic.stopping.aborted) return null;
      const overdueMs = Date.now() - (waveEndedAt ?? 0) - rollout.settings.soakSeconds * 1000;
      if (overdueMs < GIVE_UP_MS) throw error;
      this.log.error('a health gate could not read the logs', error, { rollout: id });
      return { healthy: false, text: `The health gate could not read the logs: ${errorMessage(error)}` };
    });
    if (!verdict || this.periodic.stopping.aborted) return;
    await this.runner.update(id, (current) => {
      const isAwaited = current.checkpoint.waveEndedAt === waveEndedAt && current.checkpoint.verdict === null;
      if (isAwaited) current.checkpoint = { ...current.checkpoint, verdict };
      return Promise.resolve(isAwaited && verdict.healthy ? [verdict.text] : []);
    });
  }

  /** All of this wave, and a sample of those before it. Cameras that join a continuous rollout are judged by themselves. */
  private async verdictOn(rollout: StoredRollout): Promise<HealthVerdict> {
    const { id, checkpoint, settings } = rollout;
    const firstWave =
      checkpoint.wave > checkpoint.plannedWaves ? checkpoint.wave : checkpoint.excusedWave + 1;
    const changed = (await this.observations.changedCameras(id)).filter(({ wave }) => wave >= firstWave);
    const cameras = [
      ...changed.filter(({ wave }) => wave === checkpoint.wave),
      ...changed.filter(({ wave }) => wave !== checkpoint.wave).slice(0, EARLIER_CAMERAS),
    ];
    const visited = await this.observations.check(
      rollout,
      cameras,
      (troubled) =>
        troubled.length >= ENOUGH_IN_TROUBLE && areTooMany(troubled, cameras, settings.maxFailures),
    );
    return judge(await this.observations.withLogs(visited), settings.maxFailures);
  }
}
