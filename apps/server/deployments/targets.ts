import { Injectable } from '@nestjs/common';
import type { PlanRequest } from '#contracts';
import { CameraLookup } from '../cameras/camera-lookup.ts';
import { Database, type Camera } from '../platform/database/database.ts';
import { Problem } from '../platform/http/problem.ts';
import { Templates } from '../templates/templates.ts';
import type { AssignmentChange } from './desired-state.ts';

/** Turns the words of a request into a change and the cameras that it is for. */
@Injectable()
export class Targets {
  constructor(
    private readonly db: Database,
    private readonly lookup: CameraLookup,
    private readonly templates: Templates,
  ) {}

  /** Only a removal can come to no cameras, unless that is allowed. */
  async resolve(
    request: PlanRequest,
    mayBeEmpty = false,
  ): Promise<{ change: AssignmentChange; cameras: Camera[] }> {
    const change = await this.change(request);
    const cameras = await this.cameras(request, mayBeEmpty);
    const removed = request.remove ? change.templateId : null;
    return { change, cameras: removed === null ? cameras : await this.holders(cameras, removed) };
  }

  /** Those of the cameras that hold the template, or are about to. */
  private async holders(cameras: Camera[], templateId: string): Promise<Camera[]> {
    const holders = await this.db.camera.findMany({
      where: {
        OR: [
          { assignments: { some: { templateId } } },
          { deployments: { some: { templateId, finishedAt: null } } },
          {
            rollouts: {
              some: {
                rollout: {
                  templateId,
                  versionId: { not: null },
                  OR: [{ finishedAt: null }, { dueAt: { not: null } }],
                },
              },
            },
          },
        ],
      },
      select: { id: true },
    });
    const ids = new Set(holders.map(({ id }) => id));
    return cameras.filter(({ id }) => ids.has(id));
  }

  private async change({ template: name, version: number, remove }: PlanRequest): Promise<AssignmentChange> {
    if (remove && number !== undefined) throw new Problem(400, 'A removal takes no version.');
    if (name === undefined) {
      if (remove || number !== undefined) throw new Problem(400, 'Name the template.');
      return { templateId: null, versionId: null };
    }
    const { template, version } = await this.templates.resolve(name, number);
    return { templateId: template.id, versionId: remove ? null : version.id };
  }

  private async cameras(
    { all, select, cameras: names }: PlanRequest,
    mayBeEmpty: boolean,
  ): Promise<Camera[]> {
    if ([all, select, names].filter((way) => way !== undefined).length !== 1) {
      throw new Problem(400, 'Say which cameras, with exactly one of "all", "select" and "cameras".');
    }
    if (names) {
      const found = await this.db.camera.findMany({ where: { name: { in: names } } });
      const known = new Set(found.map(({ name }) => name));
      const unknown = names.find((name) => !known.has(name));
      if (unknown !== undefined) throw new Problem(404, `No camera is named "${unknown}".`);
      return found.sort((a, b) => a.name.localeCompare(b.name));
    }
    const found = await this.lookup.select(select);
    if (found.length > 0 || mayBeEmpty) return found;
    throw new Problem(
      422,
      all
        ? 'There are no cameras. Add some with "camfleet cameras import FILE".'
        : `No camera matches "${select ?? ''}".`,
    );
  }
}
