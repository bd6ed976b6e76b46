import type { RolloutNote, RolloutProgress, RolloutSettings, RolloutState, RolloutSummary } from '#contracts';
import { Prisma, Problem, type Rollout, type Transaction } from '../platform/index.ts';
import { Checkpoint } from './step/checkpoint.ts';
import { countCameras } from './step/member-status.ts';
import { settingsOf } from './step/settings.ts';

export interface StoredRollout extends Omit<Rollout, 'settings' | 'checkpoint' | 'progress' | 'history'> {
  template: string;
  version: number | null;
  settings: RolloutSettings;
  checkpoint: Checkpoint;
  progress: RolloutProgress;
  history: RolloutNote[];
  rollback: { id: number; state: RolloutState } | null;
}

const BEFORE_FIRST_STEP: RolloutProgress = {
  phase: 'deploying',
  until: null,
  secondsLeft: null,
  counts: countCameras([], 'fail'),
  notBack: 0,
  wave: 1,
  waves: [],
};

/** `rest` is what follows FROM, about the rollout `r`. */
export async function findRollouts(db: Transaction, rest: Prisma.Sql): Promise<StoredRollout[]> {
  const rows = await db.$queryRaw<StoredRollout[]>`
    SELECT r.*, (SELECT name FROM "Template" WHERE id = r."templateId") AS template,
      (SELECT number FROM "TemplateVersion" WHERE id = r."versionId") AS version,
      (SELECT json_build_object('id', id, 'state', state) FROM "Rollout" WHERE "undoesId" = r.id
        ORDER BY id DESC LIMIT 1) AS rollback
    FROM "Rollout" r ${rest}`;
  return rows.map((row) => ({
    ...row,
    settings: settingsOf(row.settings),
    checkpoint: Checkpoint.parse(row.checkpoint),
    progress: { ...BEFORE_FIRST_STEP, ...row.progress },
  }));
}

export async function rolloutNumbered(db: Transaction, id: number): Promise<StoredRollout> {
  const [rollout] = await findRollouts(db, Prisma.sql`WHERE r.id = ${id}`);
  if (!rollout) throw new Problem(404, `There is no rollout ${id}.`);
  return rollout;
}

export function summaryOf(rollout: StoredRollout): RolloutSummary {
  const { id, template, version, selector, state, author, checkpoint } = rollout;
  return {
    id,
    template,
    version,
    selector,
    state,
    cause: checkpoint.cause,
    reason: checkpoint.reason,
    undoes: rollout.undoesId,
    rollback: rollout.rollback?.id ?? null,
    author,
    createdAt: rollout.createdAt.toISOString(),
    finishedAt: rollout.finishedAt?.toISOString() ?? null,
    ...rollout.progress,
  };
}
