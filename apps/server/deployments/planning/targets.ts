import { Injectable } from '@nestjs/common';
import type { PlanRequest } from '#contracts';
import type { Actor } from '../../access/index.ts';
import { CameraSelection } from '../../cameras/index.ts';
import { Database, Problem, type Camera } from '../../platform/index.ts';
import { Templates } from '../../templates/index.ts';
import type { AssignmentChange } from './desired-state.ts';

/** Turns the words of a request into a change and the cameras that it is for. */
@Injectable()
export class Targets {
  constructor(
    private readonly db: Database,
    private readonly selection: CameraSelection,
    private readonly templates: Templates,
  ) {}

  /** Only a removal can come to no cameras, unless that is allowed. */
  async resolve(
    actor: Actor,
    request: PlanRequest,
    mayBeEmpty = false,
  ): Promise<{ change: AssignmentChange; cameras: Camera[] }> {
    const change = await this.change(request);
    const cameras = await this.cameras(actor, request, mayBeEmpty);
    const removed = request.remove ? change.templateId : null;
    return { change, cameras: removed === null ? cameras : await this.holders(cameras, removed) };
  }

  /** Those of the cameras that hold the template, or are about to. */
  private async holders(cameras: Camera[], templateId: string): Promise<Camera[]> {
    const holders = await this.db.$queryRaw<{ id: string }[]>`
      SELECT "cameraId" AS id FROM "Assignment" WHERE "templateId" = ${templateId}::uuid
      UNION SELECT "cameraId" FROM "Deployment" WHERE "templateId" = ${templateId}::uuid AND "finishedAt" IS NULL
      UNION SELECT "cameraId" FROM "RolloutCamera" WHERE "rolloutId" = ANY(ARRAY(
        SELECT id FROM "Rollout" WHERE "templateId" = ${templateId}::uuid AND "versionId" IS NOT NULL
          AND ("finishedAt" IS NULL OR "dueAt" IS NOT NULL)))`;
    const ids = new Set(holders.map(({ id }) => id));
    return cameras.filter(({ id }) => ids.has(id));
  }

  private async change({ template: name, version: number, remove }: PlanRequest): Promise<AssignmentChange> {
    if (remove && number !== undefined) throw new Problem(400, 'A removal cannot have a version.');
    if (name === undefined) {
      if (remove || number !== undefined) throw new Problem(400, 'Specify the template.');
      return { templateId: null, versionId: null };
    }
    const { template, version } = await this.templates.resolve(name, number);
    return { templateId: template.id, versionId: remove ? null : version.id };
  }

  private async cameras(
    actor: Actor,
    { all, select, cameras: names }: PlanRequest,
    mayBeEmpty: boolean,
  ): Promise<Camera[]> {
    if ([all, select, names].filter((way) => way !== undefined).length !== 1) {
      throw new Problem(400, 'Choose the cameras with exactly one of "all", "select" and "cameras".');
    }
    if (names) {
      const found = await this.selection.select(actor, { names });
      const known = new Set(found.map(({ name }) => name));
      const unknown = names.find((name) => !known.has(name));
      if (unknown !== undefined) throw new Problem(404, `No camera is named "${unknown}".`);
      return found;
    }
    const found = await this.selection.select(actor, { select });
    if (found.length > 0 || mayBeEmpty) return found;
    throw new Problem(
      422,
      all ? 'There are no cameras. Add or import cameras first.' : `No camera matches "${select ?? ''}".`,
    );
  }
}
