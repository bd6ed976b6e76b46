import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { LogLevel } from '#contracts';
import {
  filesDeployedBy,
  hasChanges,
  LogStore,
  takeChanges,
  type Change,
  type NewEntry,
} from '../logs/index.ts';
import { Database, Periodic } from '../platform/index.ts';

const PAUSE_MS = 500;
const AT_ONCE = 1000;
const LEVELS: Record<string, LogLevel> = {
  failed: 'error',
  stranded: 'error',
  refused: 'warning',
  paused: 'warning',
};

function describe({
  state,
  deployment,
  rollout,
  template,
  version,
  kind,
  changed,
  reason,
  author,
  undoes,
}: Change): string {
  const subject = version === null ? `removal of ${template ?? ''}` : `${template ?? ''} version ${version}`;
  const outcome = state.replaceAll('_', ' ');
  if (deployment === null) {
    const change = undoes === null ? subject : `rollback of rollout ${undoes}`;
    return `Rollout ${rollout ?? ''} (${change}) ${state === 'started' ? `started by ${author ?? ''}` : outcome}`;
  }
  const detail = state === 'succeeded' ? (changed ? null : 'nothing had to change') : reason;
  const change = kind === 'agent' ? 'agent' : template === null ? 'repair' : subject;
  return `Deployment ${deployment} (${change}) ${outcome}${detail ? `: ${detail}` : ''}`;
}

function toEntry(change: Change): NewEntry {
  const { camera, time, state, deployment, rollout, template, version } = change;
  return {
    camera,
    time,
    receivedAt: time,
    source: 'camfleet',
    level: LEVELS[state] ?? 'notice',
    tag: 'camfleet',
    kind: deployment === null ? 'rollout' : 'deployment',
    message: describe(change),
    template,
    rollout,
    detail: { state, version, ...(deployment !== null && { deployment }) },
  };
}

/** Puts deployments and rollouts into the log, each once, so that a change shows next to its effects. */
@Injectable()
export class ChangeLog implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly store: LogStore,
    private readonly periodic: Periodic,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.sweep('logging deployments', PAUSE_MS, async () => {
      if (!(await hasChanges(this.db))) return;
      const { writer } = this.store;
      await writer.write(async (writing) => {
        const changes = await takeChanges(writing, AT_ONCE);
        const succeeded = changes.flatMap(({ state, deployment }) =>
          state === 'succeeded' ? (deployment ?? []) : [],
        );
        // A file's first entries can arrive before its deployment has ended, when its template is not yet on record.
        if (succeeded.length > 0)
          await writer.nameTemplates(writing, await filesDeployedBy(writing, succeeded));
        return changes.map(toEntry);
      });
    });
  }
}
