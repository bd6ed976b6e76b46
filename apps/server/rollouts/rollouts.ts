import { Injectable } from '@nestjs/common';
import type { Rollout, RolloutCommand, RolloutList, RolloutSummary } from '#contracts';
import { Audit, type Actor } from '../access/index.ts';
import { Database, Prisma, Problem, type Transaction } from '../platform/index.ts';
import { MemberValues } from './member-values.ts';
import { readCohorts } from './read-members.ts';
import { Releases } from './releases.ts';
import { rolloutCameras } from './rollout-cameras.ts';
import { RolloutRunner } from './rollout-runner.ts';
import { applyCommand } from './step/commands.ts';
import { countsOf } from './step/progress.ts';
import { findRollouts, rolloutNumbered, summaryOf } from './stored-rollout.ts';

const LIST_LENGTH = 100;

/** Shows rollouts, and takes the operator's commands. */
@Injectable()
export class Rollouts {
  constructor(
    private readonly db: Database,
    private readonly runner: RolloutRunner,
    private readonly releases: Releases,
    private readonly values: MemberValues,
    private readonly audit: Audit,
  ) {}

  /** An old rollout that has not ended is never pushed off the list. */
  async list(): Promise<RolloutList> {
    const which = Prisma.sql`WHERE r."finishedAt" IS NULL
      OR r.id IN (SELECT id FROM "Rollout" ORDER BY id DESC LIMIT ${LIST_LENGTH}) ORDER BY r.id DESC`;
    return { items: (await findRollouts(this.db, which)).map(summaryOf) };
  }

  async summary(id: number): Promise<RolloutSummary> {
    return summaryOf(await rolloutNumbered(this.db, id));
  }

  async one(id: number): Promise<Rollout> {
    const rollout = await rolloutNumbered(this.db, id);
    const { settings, history } = rollout;
    const { entries, cameras } = await rolloutCameras(this.db, rollout);
    return {
      ...summaryOf(rollout),
      ...countsOf({ settings, cohorts: entries }),
      notBack: cameras.filter(({ notBack }) => notBack).length,
      settings,
      history,
      cameras,
    };
  }

  async hasUnfinished(templateId: string, db: Transaction): Promise<boolean> {
    return (await db.rollout.count({ where: { templateId, finishedAt: null } })) > 0;
  }

  async deleteOfTemplate(templateId: string, transaction: Transaction): Promise<void> {
    await transaction.rollout.deleteMany({ where: { templateId } });
  }

  async command(actor: Actor, id: number, command: RolloutCommand): Promise<Rollout> {
    await this.runner.update(id, async (rollout, transaction) => {
      const { undoesId, settings } = rollout;
      const result =
        command === 'rollback' && undoesId !== null
          ? { refusal: 'it is a rollback itself. Start a new rollout' }
          : applyCommand(
              command,
              { ...rollout, cohorts: await readCohorts(transaction, rollout) },
              actor.name,
            );
      if ('refusal' in result) {
        const verb = command === 'rollback' ? 'roll back' : command;
        throw new Problem(
          409,
          `Cannot ${verb} rollout ${id}: ${result.refusal}.`,
          command === 'resume' && rollout.checkpoint.cause === 'approval' ? { needs: 'approval' } : {},
        );
      }
      rollout.state = result.state;
      rollout.checkpoint = result.checkpoint;
      await this.releases.excuse(transaction, rollout, result.excuse);
      const renewed = await this.values.renewUnusable(transaction, rollout, result.reset);
      await this.releases.reset(transaction, rollout, result.reset, settings.retries);
      const entry = { action: `rollout.${command}`, subject: rollout.template, detail: { rollout: id } };
      await this.audit.record(actor, entry, transaction);
      const renewal = `${renewed} had no usable values, and will get the current values.`;
      return [renewed > 0 ? `${result.note} ${renewal}` : result.note];
    });
    return this.one(id);
  }
}
