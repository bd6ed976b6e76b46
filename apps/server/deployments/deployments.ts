import { Injectable } from '@nestjs/common';
import type { Deployment, DeploymentList, DeploymentStep } from '#contracts';
import { Audit } from '../access/audit.ts';
import { Database, type Camera, type Prisma } from '../platform/database/database.ts';
import type { Actor } from '../platform/http/endpoint.ts';
import { Problem } from '../platform/http/problem.ts';
import { DeploymentQueue } from './deployment-queue.ts';

const HISTORY_LENGTH = 100;

/** Repairs, and the record of past deployments. */
@Injectable()
export class Deployments {
  constructor(
    private readonly db: Database,
    private readonly queue: DeploymentQueue,
    private readonly audit: Audit,
  ) {}

  async repair(actor: Actor, camera: Camera): Promise<Deployment> {
    const id = await this.db.$transaction(async (transaction) => {
      await this.audit.record(actor, { action: 'camera.repair', subject: camera.name }, transaction);
      return this.queue.orderRepair(transaction, camera.id);
    });
    this.queue.hurry();
    return this.one(id);
  }

  async one(id: number): Promise<Deployment> {
    const [deployment] = await this.find({ id });
    if (!deployment) throw new Problem(404, `There is no deployment ${id}.`);
    return deployment;
  }

  async history(camera: Camera): Promise<DeploymentList> {
    return { items: await this.find({ cameraId: camera.id }) };
  }

  private async find(where: Prisma.DeploymentWhereInput): Promise<Deployment[]> {
    const rows = await this.db.deployment.findMany({
      where,
      orderBy: { id: 'desc' },
      take: HISTORY_LENGTH,
      omit: { sealedJournal: true },
      include: {
        camera: { select: { name: true } },
        template: { select: { name: true } },
        version: { select: { number: true } },
      },
    });
    return rows.map(({ id, state, cause, reason, changed, warnings, ...row }) => ({
      id,
      camera: row.camera.name,
      rollout: row.rolloutId,
      template: row.template?.name ?? null,
      version: row.version?.number ?? null,
      state,
      cause,
      reason,
      changed,
      warnings,
      createdAt: row.createdAt.toISOString(),
      finishedAt: row.finishedAt?.toISOString() ?? null,
      steps: row.steps as DeploymentStep[],
    }));
  }
}
