import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Config } from '../platform/config.ts';
import { Log } from '../platform/log.ts';
import { Periodic } from '../platform/periodic.ts';
import { Queues } from '../platform/queue/queues.ts';
import { Secrets } from '../platform/secrets.ts';
import { Attempt, type AttemptParts } from './attempt.ts';
import { ClaimLost, type Claim } from './claim.ts';
import { Claims } from './claims.ts';
import { Deliveries } from './deliveries.ts';
import { DEPLOYMENTS } from './deployment-queue.ts';
import { DesiredState } from './desired-state.ts';
import { Handover } from './handover.ts';

/** At shutdown a deployment has this long to finish. One that does not is taken up at the next start. */
const GRACE_MS = 5000;

interface Running {
  claim: Claim;
  abort: AbortController;
  giveUp: NodeJS.Timeout;
}

/** Runs deployment jobs, and keeps their leases. */
@Injectable()
export class DeploymentWorker implements OnApplicationBootstrap, OnModuleDestroy {
  /** How many of this process's attempts have left their deployment in each state. */
  readonly outcomes = new Map<string, number>();
  private readonly running = new Set<Running>();
  private readonly parts: AttemptParts;
  private stopping = false;

  constructor(
    private readonly claims: Claims,
    private readonly queues: Queues,
    private readonly periodic: Periodic,
    private readonly config: Config,
    private readonly log: Log,
    deliveries: Deliveries,
    desiredState: DesiredState,
    handover: Handover,
    secrets: Secrets,
  ) {
    this.parts = { deliveries, desiredState, handover, secrets };
  }

  onApplicationBootstrap(): void {
    this.queues.work(DEPLOYMENTS, this.config.settings.deployConcurrency, (job) =>
      this.run(job.deploymentId),
    );
    this.periodic.every('renewing leases', this.config.settings.leaseSeconds * 200, () => this.renewLeases());
  }

  onModuleDestroy(): void {
    this.stopping = true;
    setTimeout(() => {
      for (const { abort } of this.running) abort.abort();
    }, GRACE_MS).unref();
  }

  private async run(deploymentId: number): Promise<void> {
    const claim = this.stopping ? null : await this.claims.take(deploymentId);
    if (!claim) return;
    const abort = new AbortController();
    const running = {
      claim,
      abort,
      giveUp: setTimeout(() => abort.abort(), (this.config.settings.leaseSeconds - 1) * 1000),
    };
    this.running.add(running);
    try {
      await new Attempt(this.parts, claim, abort.signal).run();
      const { state, reason } = claim.deployment;
      this.outcomes.set(state, (this.outcomes.get(state) ?? 0) + 1);
      this.log[state === 'stranded' ? 'warn' : 'debug'](`a deployment is ${state}`, {
        camera: claim.camera.name,
        reason,
      });
    } catch (error) {
      // After an unforeseen error the lease is left to run out, which paces the next try.
      if (abort.signal.aborted) await this.claims.release(claim);
      else if (!(error instanceof ClaimLost)) throw error;
    } finally {
      clearTimeout(running.giveUp);
      this.running.delete(running);
    }
  }

  private async renewLeases(): Promise<void> {
    const running = [...this.running];
    if (running.length === 0) return;
    const ids = await this.claims.renew(running.map(({ claim }) => claim));
    for (const entry of running) {
      if (ids.has(entry.claim.deployment.id) && this.running.has(entry)) entry.giveUp.refresh();
    }
  }
}
