import { isDeepStrictEqual } from 'node:util';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { RolloutState } from '#contracts';
import { ACTIVE_STATES, DeploymentQueue } from '../deployments/index.ts';
import { Webhooks } from '../notifications/index.ts';
import { Config, Database, Log, Periodic, type Transaction } from '../platform/index.ts';
import { addMembers, lockTemplate, transferToRollback } from './membership.ts';
import { readCohorts } from './read-members.ts';
import { Releases } from './releases.ts';
import { describeRollback, rollbackMembers } from './rollback-members.ts';
import type { Step } from './step/checkpoint.ts';
import { afterRelease, positionsOf } from './step/member-status.ts';
import { nextStep } from './step/next-step.ts';
import { clocked, progressOf } from './step/progress.ts';
import { toUndo } from './step/rollback.ts';
import { rollbackSettings } from './step/settings.ts';
import { rolloutNumbered, summaryOf, type StoredRollout } from './stored-rollout.ts';

const TICK_MS = 75;
/** While nothing happens, a rollout that has cameras on their way is still looked at this often. */
const QUIET_MS = 500;
/** Up to this many cameras on their way, the end of each brings the next step forward. Above it, one always ends soon. */
const FEW_DEPLOYING = 500;
const RETRY_AFTER_ERROR_MS = 2000;
const HISTORY_LENGTH = 200;
/** Enough for the longest chain: a wave ends, its gates pass, and the next begins. */
const MAX_STEPS_AT_ONCE = 10;
const ENDED: RolloutState[] = ['succeeded', 'failed', 'cancelled', 'rolled_back'];

/** Changes a rollout under its lock, before its next step. Returns what its history should say. */
export type RolloutUpdate = (rollout: StoredRollout, transaction: Transaction) => Promise<string[]>;

/** A step reads every camera, so a large rollout is looked at less often when nothing is about to end. */
function nextDue(
  { again, until, checkpoint }: Step,
  { progress: { counts } }: StoredRollout,
  now: number,
): Date | null {
  if (again === 'never') return null;
  if (again === 'later')
    return new Date(Math.min(until ?? Infinity, now + 1000 + Math.min(9000, counts.total / 2)));
  const untilRelease = checkpoint.nextReleaseAt - now;
  if (counts.deploying === 0) return new Date(now + Math.max(0, Math.min(5000, untilRelease)));
  if (counts.deploying > FEW_DEPLOYING) return new Date(now + Math.min(QUIET_MS, counts.deploying / 10));
  return new Date(now + (untilRelease > 0 ? Math.min(QUIET_MS, untilRelease) : QUIET_MS));
}

/** The rollouts whose step is due by `$2`, and whether it is due now, at `$1`. */
const COMING = `
  SELECT id, "templateId", "dueAt" <= $1 OR (deploying BETWEEN 1 AND ${FEW_DEPLOYING} AND deploying <> (
      SELECT count(*) FROM "Deployment" WHERE "rolloutId" = r.id
        AND state IN ('${ACTIVE_STATES.join("', '")}'))) AS "isDue"
  FROM "Rollout" r, LATERAL (SELECT (progress #>> '{counts,deploying}')::int AS deploying) counts
  WHERE "dueAt" <= $2 ORDER BY "dueAt"`;

/** Takes the steps that are due. A step and all that it does are one transaction, so a kill loses nothing. */
@Injectable()
export class RolloutRunner implements OnApplicationBootstrap {
  /** No step is due before then, unless a rollout is changed. A change by another process waits this out. */
  private quietUntil = 0;

  constructor(
    private readonly db: Database,
    private readonly releases: Releases,
    private readonly queue: DeploymentQueue,
    private readonly webhooks: Webhooks,
    private readonly periodic: Periodic,
    private readonly config: Config,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.sweep('stepping rollouts', TICK_MS, () => this.tick());
  }

  async update(id: number, change: RolloutUpdate): Promise<void> {
    const { templateId } = await rolloutNumbered(this.db, id);
    await this.locked(templateId, (transaction) => this.advance(transaction, id, change));
  }

  async locked<Result extends { released: boolean }>(
    templateId: string,
    work: (transaction: Transaction) => Promise<Result>,
  ): Promise<Result> {
    const result = await this.db.$transaction(async (transaction) => {
      await lockTemplate(transaction, templateId);
      return work(transaction);
    });
    this.quietUntil = 0;
    if (result.released) this.queue.hurry();
    return result;
  }

  /** Takes steps until the rollout must wait. Tells whether it released any camera. */
  async advance(
    transaction: Transaction,
    id: number,
    change?: RolloutUpdate,
  ): Promise<{ released: boolean }> {
    const rollout = await rolloutNumbered(transaction, id);
    const before = { ...rollout };
    const notes = (await change?.(rollout, transaction)) ?? [];
    const now = Date.now();
    let cohorts = await readCohorts(transaction, rollout);
    let released = false;
    let step: Step;
    let steps = 0;
    do {
      step = nextStep({ ...rollout, cohorts }, now);
      const closes = step.checkpoint.closed !== rollout.checkpoint.closed;
      Object.assign(rollout, { state: step.state, checkpoint: step.checkpoint });
      notes.push(...step.notes);
      await this.releases.withdraw(transaction, rollout, step.withdraw);
      await this.releases.release(transaction, rollout, step.release);
      if (step.recall) await this.releases.recall(transaction, rollout);
      released ||= step.release.length > 0;
      if (step.beginRollback !== null) {
        const positions = positionsOf(toUndo({ ...rollout, cohorts }));
        const rollback = await this.beginRollback(transaction, rollout, positions, step.beginRollback);
        released ||= rollback.released;
        notes.push(rollback.note);
      }
      if (closes || step.withdraw.length > 0 || step.beginRollback !== null)
        cohorts = await readCohorts(transaction, rollout);
    } while ((step.again === 'now' || step.withdraw.length > 0) && ++steps < MAX_STEPS_AT_ONCE);

    rollout.checkpoint = clocked(step, now);
    const { deployConcurrency } = this.config.settings;
    const snapshot = { ...rollout, cohorts: afterRelease(cohorts, step.release) };
    rollout.progress = progressOf(snapshot, step, deployConcurrency, now);
    rollout.finishedAt =
      ENDED.includes(rollout.state) && step.phase === null ? (before.finishedAt ?? new Date(now)) : null;
    rollout.dueAt = nextDue(step, rollout, now);
    await this.save(transaction, before, rollout, notes);
    return { released };
  }

  private async tick(): Promise<void> {
    if (performance.now() < this.quietUntil) return;
    this.quietUntil = performance.now() + QUIET_MS;
    const now = Date.now();
    const { rows } = await this.db.pool.query<{ id: number; templateId: string; isDue: boolean }>(COMING, [
      new Date(now),
      new Date(now + QUIET_MS),
    ]);
    if (rows.length > 0) this.quietUntil = 0;
    for (const { id, templateId } of rows.filter(({ isDue }) => isDue)) {
      try {
        await this.locked(templateId, (transaction) => this.advance(transaction, id));
      } catch (error) {
        this.log.error("a rollout's step failed", error, { rollout: id });
        const dueAt = new Date(Date.now() + RETRY_AFTER_ERROR_MS);
        await this.db.rollout.updateMany({ where: { id }, data: { dueAt } });
      }
    }
  }

  private async save(
    transaction: Transaction,
    before: StoredRollout,
    rollout: StoredRollout,
    notes: string[],
  ): Promise<void> {
    const { id, state, checkpoint, progress, finishedAt, dueAt, undoesId } = rollout;
    const time = new Date().toISOString();
    const history = [...rollout.history, ...notes.map((text) => ({ time, text }))].slice(-HISTORY_LENGTH);
    const summary = summaryOf(rollout);
    const isNews = !isDeepStrictEqual(summary, summaryOf(before));
    const revision = rollout.revision + (isNews ? 1 : 0);
    await transaction.rollout.updateMany({
      where: { id },
      data: {
        state,
        checkpoint,
        progress,
        finishedAt,
        dueAt,
        revision,
        ...(notes.length > 0 && { history }),
      },
    });
    if (state === 'paused' && (before.state !== 'paused' || before.checkpoint.cause !== checkpoint.cause)) {
      await this.webhooks.emit('rollout.paused', summary, transaction);
    }
    if (finishedAt && (!before.finishedAt || state !== before.state)) {
      await this.webhooks.emit('rollout.finished', summary, transaction);
    }
    if (undoesId !== null && isNews) {
      const isPolled = state === 'running' && before.state === 'running';
      // The original's outcome follows its cameras. So does that of an older rollout whose files they have just got back.
      await transaction.$executeRaw`
        UPDATE "Rollout" SET "dueAt" = now()
        WHERE id IN (SELECT "undoesId" FROM "Rollout" WHERE "templateId" = ${rollout.templateId}::uuid)
          AND CASE WHEN id = ${undoesId} THEN ${!isPolled}::boolean ELSE (progress #>> '{counts,superseded}')::int > 0 END`;
    }
  }

  private async beginRollback(
    transaction: Transaction,
    rollout: StoredRollout,
    positions: readonly number[],
    author: string,
  ): Promise<{ released: boolean; note: string }> {
    const members = await rollbackMembers(transaction, rollout.id, positions);
    const settings = rollbackSettings(rollout.settings);
    const { id } = await transaction.rollout.create({
      data: { templateId: rollout.templateId, undoesId: rollout.id, author, settings },
    });
    await addMembers(transaction, id, members, settings.retries);
    if (rollout.rollback)
      await transferToRollback(
        transaction,
        rollout.id,
        id,
        members.map(({ cameraId }) => cameraId),
      );
    const note = describeRollback(id, members);
    const { released } = await this.advance(transaction, id, () => Promise.resolve([note]));
    rollout.rollback = { id, state: (await rolloutNumbered(transaction, id)).state };
    return { released, note };
  }
}
