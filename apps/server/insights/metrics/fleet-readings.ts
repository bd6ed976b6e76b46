import { Injectable } from '@nestjs/common';
import { CAMERA_STATES } from '#contracts';
import { stateOf } from '../../cameras/index.ts';
import { hasEnded } from '../../deployments/index.ts';
import { DropCounters } from '../../logs/index.ts';
import { Database, DeploymentState, Queues, RolloutState } from '../../platform/index.ts';
import type { Reading, Values } from './readings.ts';

/** A state that nothing is in counts 0, so that an alert on it has a series to watch. */
function byState(states: readonly string[], groups: readonly { state: string; _count: number }[]): Values {
  const counts = new Map(states.map((state) => [state, 0]));
  for (const { state, _count } of groups) counts.set(state, (counts.get(state) ?? 0) + _count);
  return counts;
}

/** Figures of the whole installation. They are the same in every process that shows them. */
@Injectable()
export class FleetReadings {
  readonly all: Reading[] = [
    {
      name: 'cameras',
      help: 'Cameras, each in its most urgent state.',
      label: 'state',
      read: () => this.cameras(),
    },
    {
      name: 'agents_online',
      help: 'Agents that are connected to the broker.',
      read: () => this.db.agent.count({ where: { online: true } }),
    },
    {
      name: 'deployments',
      help: 'Deployments that have not ended.',
      label: 'state',
      read: () => this.deployments(),
    },
    { name: 'rollouts', help: 'Rollouts.', label: 'state', read: () => this.rollouts() },
    {
      name: 'jobs_waiting',
      help: 'Jobs that no worker has begun.',
      label: 'queue',
      read: () => this.waiting(),
    },
    {
      name: 'log_drops_total',
      help: 'Syslog messages and agent batches that were rejected.',
      label: 'reason',
      read: async () => Object.entries(await this.drops.totals()),
    },
  ];

  constructor(
    private readonly db: Database,
    private readonly queues: Queues,
    private readonly drops: DropCounters,
  ) {}

  private async cameras(): Promise<Values> {
    const groups = await this.db.camera.groupBy({ by: ['reach', 'sync', 'unexpectedSerial'], _count: true });
    return byState(
      CAMERA_STATES,
      groups.map((group) => ({ ...group, state: stateOf(group) })),
    );
  }

  private async deployments(): Promise<Values> {
    const groups = await this.db.deployment.groupBy({
      by: ['state'],
      where: { dueAt: { not: null } },
      _count: true,
    });
    return byState(
      Object.values(DeploymentState).filter((state) => !hasEnded(state)),
      groups,
    );
  }

  private async rollouts(): Promise<Values> {
    const groups = await this.db.rollout.groupBy({ by: ['state'], _count: true });
    return byState(Object.values(RolloutState), groups);
  }

  private waiting(): Promise<Values> {
    const names = this.queues.ready ? [...this.queues.tallies.keys()] : [];
    return Promise.all(names.map(async (name) => [name, await this.queues.waiting(name)] as const));
  }
}
