import { Injectable } from '@nestjs/common';
import manifest from '../../../../package.json' with { type: 'json' };
import { DeploymentWorker } from '../../deployments/index.ts';
import { LogStore } from '../../logs/index.ts';
import { Broker, Config, Database, Leadership, Queues, type Tally } from '../../platform/index.ts';
import type { Reading } from './readings.ts';

/** What this process is and has done. */
@Injectable()
export class ProcessReadings {
  readonly all: Reading[];

  constructor(
    { settings }: Config,
    { pool }: Database,
    queues: Queues,
    broker: Broker,
    leadership: Leadership,
    worker: DeploymentWorker,
    store: LogStore,
  ) {
    const jobs = (name: string, help: string, field: keyof Tally): Reading => ({
      name,
      help,
      label: 'queue',
      read: () => [...queues.tallies].map(([queue, tally]) => [queue, tally[field]]),
    });
    this.all = [
      { name: 'build_info', help: 'Always 1.', label: 'version', read: () => [[manifest.version, 1]] },
      {
        name: 'role',
        help: 'The roles of this process.',
        label: 'role',
        read: () => [...new Set(settings.roles)].map((role) => [role, 1]),
      },
      {
        name: 'duty',
        help: '1 in the process that does this duty for all.',
        label: 'duty',
        read: () => leadership.sought.map((duty) => [duty, Number(leadership.holds(duty))]),
      },
      {
        name: 'connected',
        help: '1 while this process reaches the service.',
        label: 'service',
        read: () => Object.entries({ queue: Number(queues.ready), broker: Number(broker.ready) }),
      },
      {
        name: 'database_waiting',
        help: 'Queries that wait for a connection.',
        read: () => pool.waitingCount,
      },
      jobs('jobs_running', 'Jobs under way.', 'running'),
      jobs('jobs_done_total', 'Jobs that ran to their end.', 'done'),
      jobs('jobs_failed_total', 'Jobs that ended in an error of the server.', 'failed'),
      jobs('job_seconds_total', 'Time taken by the jobs that have ended.', 'seconds'),
      {
        name: 'deployment_attempts_total',
        help: 'Attempts, by the state in which they left their deployment.',
        label: 'state',
        read: () => worker.outcomes,
      },
      { name: 'log_lines_stored_total', help: 'Log entries committed.', read: () => store.writer.stored },
    ];
  }
}
