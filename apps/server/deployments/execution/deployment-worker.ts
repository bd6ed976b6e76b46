import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Drivers } from '../../drivers/index.ts';
import { CameraLog } from '../../logs/index.ts';
import { Config, Log, Queues, Secrets } from '../../platform/index.ts';
import { DesiredState } from '../planning/desired-state.ts';
import { Attempt, type AttemptParts } from './attempt.ts';
import { CameraLeases } from './camera-leases.ts';
import { DEPLOYMENTS } from './deployment-queue.ts';
import { LeaseLost, type Lease } from './lease.ts';
import { RunnerChanges } from './runner-change.ts';

/** At shutdown a deployment has this long to finish. One that does not is taken up at the next start. */
const GRACE_MS = 5000;

/** Runs deployment jobs. */
@Injectable()
export class DeploymentWorker implements OnApplicationBootstrap, OnModuleDestroy {
  /** How many of this process's attempts have left their deployment in each state. */
  readonly outcomes = new Map<string, number>();

  private readonly parts: AttemptParts;
  private stopping = false;

  constructor(
    private readonly leases: CameraLeases,
    private readonly queues: Queues,

    private readonly config: Config,
    private readonly log: Log,
    drivers: Drivers,
    desiredState: DesiredState,
    runnerChanges: RunnerChanges,
    cameraLog: CameraLog,
    secrets: Secrets,
  ) {
    this.parts = { drivers, desiredState, runnerChanges, cameraLog, secrets };
  }

  onApplicationBootstrap(): void {
    this.queues.work(DEPLOYMENTS, this.config.settings.deployConcurrency, (job) =>
      this.run(job.deploymentId),
    );
  }

  onModuleDestroy(): void {
    this.stopping = true;
  }

  private async run(deploymentId: number): Promise<void> {
    const lease = this.stopping ? null : await this.leases.take(deploymentId);
    if (!lease) return;
    await this.leases.keep(lease, GRACE_MS, (signal) => this.attempt(lease, signal));
  }

  private async attempt(lease: Lease, signal: AbortSignal): Promise<void> {
    try {
      await new Attempt(this.parts, lease, signal).run();
      const { state, reason } = lease.deployment;
      this.outcomes.set(state, (this.outcomes.get(state) ?? 0) + 1);
      this.log[state === 'stranded' ? 'warn' : 'debug'](`a deployment is ${state}`, {
        camera: lease.camera.name,
        reason,
      });
    } catch (error) {
      if (!signal.aborted && !(error instanceof LeaseLost)) throw error;
    }
  }
}
