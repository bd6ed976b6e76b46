import { Injectable } from '@nestjs/common';
import { compareNames } from '#contracts/name-order';
import { Audit, type Actor, type AuditedAction } from '../access/index.ts';
import { CameraStore } from '../cameras/index.ts';
import {
  Broker,
  Database,
  despiteDeadlocks,
  errorMessage,
  Problem,
  type Camera,
  type Transaction,
} from '../platform/index.ts';

/** Why a camera was not removed. */
export interface Obstacle {
  problem: Problem;
  /** Without the camera's name where possible, so that a list can group equal reasons. */
  brief: string;
}

function obstacle(status: number, detail: string, brief = detail): Obstacle {
  return { problem: new Problem(status, detail, status === 409 ? { needs: 'force' } : {}), brief };
}

/** Removes cameras from the inventory. Nothing on the cameras themselves changes. */
@Injectable()
export class CameraRemovals {
  constructor(
    private readonly db: Database,
    private readonly store: CameraStore,
    private readonly broker: Broker,
    private readonly audit: Audit,
  ) {}

  /** Returns the cameras that stay, by id. One that cannot be removed does not hold the others up. */
  async remove(actor: Actor, cameras: readonly Camera[], force: boolean): Promise<Map<string, Obstacle>> {
    const where = { cameraId: { in: cameras.map(({ id }) => id) } };
    const agents = await this.db.agent.findMany({ where, select: { cameraId: true } });
    const withAgent = new Set(agents.map(({ cameraId }) => cameraId));
    // Each revocation may wait for the broker, so a camera with an agent gets a transaction of its own.
    const groups = [
      cameras.filter(({ id }) => !withAgent.has(id)),
      ...cameras.filter(({ id }) => withAgent.has(id)).map((camera) => [camera]),
    ];
    const stay = new Map<string, Obstacle>();
    for (const group of groups.filter(({ length }) => length > 0)) {
      const { obstacles, revoked } = await despiteDeadlocks(() =>
        this.db.$transaction((transaction) => this.removeGroup(actor, group, force, transaction)),
      );
      for (const entry of obstacles) stay.set(...entry);
      // An agent may have come back since the first revocation, or got its first login since it was looked for.
      for (const id of revoked) await this.broker.revoke(id).catch(() => undefined);
    }
    return stay;
  }

  private async removeGroup(
    actor: Actor,
    group: readonly Camera[],
    force: boolean,
    transaction: Transaction,
  ): Promise<{ obstacles: Map<string, Obstacle>; revoked: string[] }> {
    await this.store.lock(transaction);
    const found = await transaction.camera.findMany({
      where: { id: { in: group.map(({ id }) => id) } },
      include: {
        agent: { select: { cameraId: true } },
        assignments: { select: { template: true } },
        deployments: { where: { lock: { not: null } }, select: { id: true } },
      },
    });
    const obstacles = new Map(
      group.map(({ id, name }) => [id, obstacle(404, `${name} has just been removed.`)]),
    );
    const removed: { id: string; hasAgent: boolean; entry: AuditedAction }[] = [];
    for (const { id, name, host, agent, assignments, deployments } of found) {
      const templates = assignments.map(({ template }) => template.name).sort(compareNames);
      const reason =
        (force ? null : inUse(name, deployments[0]?.id, templates)) ??
        (agent && (await this.revoke(id, name, force)));
      if (reason) obstacles.set(id, reason);
      else {
        obstacles.delete(id);
        const entry = { action: 'camera.remove', subject: name, detail: { host, force, templates } };
        removed.push({ id, hasAgent: agent !== null, entry });
      }
    }
    await this.store.delete(
      removed.map(({ id }) => id),
      transaction,
    );
    await this.audit.recordAll(
      actor,
      removed.map(({ entry }) => entry),
      transaction,
    );
    return {
      obstacles,
      revoked: removed.flatMap(({ id, hasAgent }) => (hasAgent || group.length === 1 ? id : [])),
    };
  }

  private async revoke(id: string, name: string, force: boolean): Promise<Obstacle | null> {
    try {
      await this.broker.revoke(id);
      return null;
    } catch (error) {
      const cure = `Try again, or remove the camera anyway and delete the account ${id} at the broker.`;
      return force
        ? null
        : obstacle(409, `The broker login of ${name} was not revoked (${errorMessage(error)}). ${cure}`);
    }
  }
}

function inUse(name: string, deployment: number | undefined, templates: readonly string[]): Obstacle | null {
  if (deployment !== undefined) {
    const cure = 'Wait for it to end. If you remove the camera anyway, it may stay partly changed.';
    return obstacle(
      409,
      `Deployment ${deployment} is changing ${name}. ${cure}`,
      'A deployment is changing it.',
    );
  }
  if (templates.length === 0) return null;
  const cure =
    'Remove them from the camera first. If you remove the camera anyway, their tasks keep running on it.';
  return obstacle(
    409,
    `${name} still has templates: ${templates.join(', ')}. ${cure}`,
    'It still has templates.',
  );
}
