import { Injectable } from '@nestjs/common';
import type { Rollout, RolloutCommand, RolloutList, RolloutSummary } from '#contracts';
import { Audit } from '../access/audit.ts';
import { Database, Prisma } from '../platform/database/database.ts';
import type { Actor } from '../platform/http/endpoint.ts';
import { Problem } from '../platform/http/problem.ts';
import { Conductor } from './conductor.ts';
import { MemberValues } from './member-values.ts';
import { Releases } from './releases.ts';
import { rolloutCameras } from './rollout-cameras.ts';
import { readCohorts } from './roster.ts';
import { obey } from './step/commands.ts';
import { countsOf } from './step/progress.ts';
import { findRollouts, rolloutNumbered, summaryOf } from './stored-rollout.ts';

const LIST_LENGTH = 100;

/** Shows rollouts, and takes the operator's commands. */
@Injectable()
export class Rollouts {
  constructor(
    private readonly db: Database,
    private readonly conductor: Conductor,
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
    const { roster, cameras } = await rolloutCameras(this.db, rollout);
    return {
      ...summaryOf(rollout),
      ...countsOf({ settings, cohorts: roster }),
      notBack: cameras.filter(({ notBack }) => notBack).length,
      settings,
      history,
      cameras,
    };
  }

  async command(actor: Actor, id: number, command: RolloutCommand): Promise<Rollout> {
    await this.conductor.intervene(id, async (rollout, transaction) => {
      const { undoesId, settings } = rollout;
      const obeyed =
        command === 'rollback' && undoesId !== null
          ? { refusal: 'it is a rollback itself. Start a new rollout' }
          : obey(command, { ...rollout, cohorts: await readCohorts(transaction, rollout) }, actor.name);
      if ('refusal' in obeyed) {
        const verb = command === 'rollback' ? 'roll back' : command;
        throw new Problem(409, `Cannot ${verb} rollout ${id}: ${obeyed.refusal}.`);
      }
      rollout.state = obeyed.state;
      rollout.course = obeyed.course;
      await this.releases.excuse(transaction, rollout, obeyed.excuse);
      const renewed = await this.values.renewUnusable(transaction, rollout, obeyed.reset);
      await this.releases.reset(transaction, rollout, obeyed.reset, settings.retries);
      const entry = { action: `rollout.${command}`, subject: rollout.template, detail: { rollout: id } };
      await this.audit.record(actor, entry, transaction);
      const renewal = `${renewed} had no usable values, and will get today's.`;
      return [renewed > 0 ? `${obeyed.note} ${renewal}` : obeyed.note];
    });
    return this.one(id);
  }
}
