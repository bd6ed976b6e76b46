import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import {
  DEFAULT_RETRIES,
  type NewRollout,
  type Rollout,
  type RolloutList,
  type RolloutSummary,
} from '#contracts';
import { Audit } from '../access/audit.ts';
import { DeploymentQueue } from '../deployments/deployment-queue.ts';
import { Targets } from '../deployments/targets.ts';
import { Database, type Prisma } from '../platform/database/database.ts';
import type { Actor } from '../platform/http/endpoint.ts';
import { Problem } from '../platform/http/problem.ts';
import { Periodic } from '../platform/periodic.ts';
import { countCameras, rolloutState } from './progress.ts';

const LIST_LENGTH = 100;
const SETTLE_PAUSE_MS = 250;

@Injectable()
export class Rollouts implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly targets: Targets,
    private readonly queue: DeploymentQueue,
    private readonly periodic: Periodic,
    private readonly audit: Audit,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.every('ending rollouts', SETTLE_PAUSE_MS, () => this.settle());
  }

  async start(actor: Actor, { retries = DEFAULT_RETRIES, ...request }: NewRollout): Promise<Rollout> {
    const { change, cameras } = await this.targets.resolve(request);
    const { templateId, versionId } = change;
    if (templateId === null || cameras.length === 0) {
      throw new Problem(422, `None of these cameras holds ${request.template}.`);
    }
    const id = await this.db.$transaction(async (transaction) => {
      const rollout = await transaction.rollout.create({
        data: { templateId, versionId, selector: request.select, author: actor.name },
      });
      const order = { ...change, rolloutId: rollout.id, retriesLeft: retries };
      await this.queue.order(
        transaction,
        cameras.map((camera) => camera.id),
        order,
      );
      const detail = { rollout: rollout.id, cameras: cameras.length, remove: versionId === null };
      await this.audit.record(
        actor,
        { action: 'rollout.start', subject: request.template, detail },
        transaction,
      );
      return rollout.id;
    });
    this.queue.hurry();
    return this.one(id);
  }

  async list(): Promise<RolloutList> {
    return { items: await this.summaries({}, LIST_LENGTH) };
  }

  async summary(id: number): Promise<RolloutSummary> {
    const [summary] = await this.summaries({ id });
    if (!summary) throw new Problem(404, `There is no rollout ${id}. "camfleet rollout list" shows them.`);
    return summary;
  }

  async one(id: number): Promise<Rollout> {
    const summary = await this.summary(id);
    const cameras = await this.db.$queryRaw<Rollout['cameras']>`
      SELECT c.name, d.state, d.reason, d.cause, d.changed, d.warnings, d.id AS deployment
      FROM "Deployment" d JOIN "Camera" c ON c.id = d."cameraId" WHERE d."rolloutId" = ${id} ORDER BY c.name`;
    return { ...summary, cameras };
  }

  private async settle(): Promise<void> {
    for (const { id, counts } of await this.summaries({ state: 'running' })) {
      const state = rolloutState(counts);
      if (state === 'running') continue;
      await this.db.rollout.updateMany({
        where: { id, state: 'running' },
        data: { state, finishedAt: new Date() },
      });
    }
  }

  private async summaries(where: Prisma.RolloutWhereInput, take?: number): Promise<RolloutSummary[]> {
    const rows = await this.db.rollout.findMany({
      where,
      take,
      orderBy: { id: 'desc' },
      include: { template: { select: { name: true } }, version: { select: { number: true } } },
    });
    if (rows.length === 0) return [];
    const groups = await this.db.deployment.groupBy({
      by: ['rolloutId', 'state', 'retriesLeft'],
      where: { rolloutId: { in: rows.map(({ id }) => id) } },
      _count: true,
    });
    const tallies = groups.map((group) => ({ ...group, count: group._count }));
    return rows.map(({ id, state, selector, author, ...row }) => ({
      id,
      state,
      template: row.template.name,
      version: row.version?.number ?? null,
      selector,
      author,
      createdAt: row.createdAt.toISOString(),
      finishedAt: row.finishedAt?.toISOString() ?? null,
      counts: countCameras(tallies.filter(({ rolloutId }) => rolloutId === id)),
    }));
  }
}
