import { Injectable } from '@nestjs/common';
import type { Deployment, DeploymentList, DeploymentStep } from '#contracts';
import { Database, Problem, type Camera, type Prisma, type Transaction } from '../platform/index.ts';
import type { Source } from './content/content.ts';

const HISTORY_LENGTH = 100;

/** The record of past deployments. */
@Injectable()
export class Deployments {
  constructor(private readonly db: Database) {}

  async one(id: number): Promise<Deployment> {
    const [deployment] = await this.find({ id });
    if (!deployment) throw new Problem(404, `There is no deployment ${id}.`);
    return deployment;
  }

  async history(camera: Camera): Promise<DeploymentList> {
    return { items: await this.find({ cameraId: camera.id }) };
  }

  async some(ids: number[]): Promise<DeploymentList> {
    return { items: await this.find({ id: { in: ids } }, ids.length) };
  }

  /** How many cameras hold the template, and how many of its deployments have not ended. */
  async usesOf(templateId: string, db: Transaction): Promise<{ cameras: number; unfinished: number }> {
    return {
      cameras: await db.assignment.count({ where: { templateId } }),
      unfinished: await db.deployment.count({ where: { templateId, finishedAt: null } }),
    };
  }

  async deleteOfTemplate(templateId: string, transaction: Transaction): Promise<void> {
    await transaction.deployment.deleteMany({ where: { OR: [{ templateId }, { rollout: { templateId } }] } });
  }

  private async find(where: Prisma.DeploymentWhereInput, take = HISTORY_LENGTH): Promise<Deployment[]> {
    const rows = await this.db.deployment.findMany({
      where,
      orderBy: { id: 'desc' },
      take,
      omit: { sealedJournal: true, change: true },
      include: {
        camera: { select: { name: true } },
        template: { select: { name: true } },
        version: { select: { number: true } },
      },
    });
    return rows.map(({ id, kind, state, cause, reason, changed, warnings, ...row }) => ({
      id,
      kind,
      camera: row.camera.name,
      rollout: row.rolloutId,
      template: row.template?.name ?? null,
      version: row.version?.number ?? null,
      asDeployed: (row.source as Source | null)?.kind === 'deployed',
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
