import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import type { BulkLabels, BulkRemoval, BulkResult } from '#contracts';
import { Audit } from '../access/audit.ts';
import { CameraStore } from '../cameras/camera-store.ts';
import { Inventory } from '../cameras/inventory.ts';
import { DriftWatch } from '../deployments/drift-watch.ts';
import { Database, type Camera } from '../platform/database/database.ts';
import { despiteDeadlocks } from '../platform/database/deadlocks.ts';
import type { Actor } from '../platform/http/endpoint.ts';
import { Problem } from '../platform/http/problem.ts';

const VISITS_AT_ONCE = 50;
const GONE = 'No camera has this name any more.';

/** By name, for the cameras that exist: what went wrong, or null. */
type Outcomes = Map<string, string | null>;

function resultOf(names: readonly string[], outcomes: Outcomes): BulkResult {
  const problemOf = (name: string): string | null =>
    outcomes.has(name) ? (outcomes.get(name) ?? null) : GONE;
  return { items: [...new Set(names)].map((name) => ({ name, problem: problemOf(name) })) };
}

function idsOf(rows: readonly { cameraId: string }[]): Set<string> {
  return new Set(rows.map(({ cameraId }) => cameraId));
}

function refusal(error: unknown): string {
  if (error instanceof Problem) return error.message;
  throw error;
}

/** One action on many cameras. A camera that refuses does not hold the others up. */
@Injectable()
export class BulkActions {
  private readonly visits = pLimit(VISITS_AT_ONCE);

  constructor(
    private readonly db: Database,
    private readonly store: CameraStore,
    private readonly inventory: Inventory,
    private readonly driftWatch: DriftWatch,
    private readonly audit: Audit,
  ) {}

  label(actor: Actor, { cameras: names, labels }: BulkLabels): Promise<BulkResult> {
    return this.db.$transaction(async (transaction) => {
      await this.store.lock(transaction);
      const cameras = await transaction.camera.findMany({ where: { name: { in: names } } });
      const edits = cameras
        .map((camera) => ({ ...this.store.plan(camera, { labels }), id: camera.id }))
        .filter(({ fields }) => fields.length > 0);
      await this.store.update(edits, transaction);
      const entries = edits.map(({ settings }) => ({
        action: 'camera.edit',
        subject: settings.name,
        detail: { labels: settings.labels },
      }));
      await this.audit.recordAll(actor, entries, transaction);
      return resultOf(names, new Map(cameras.map(({ name }) => [name, null])));
    });
  }

  async remove(actor: Actor, { cameras: names, force = false }: BulkRemoval): Promise<BulkResult> {
    const { outcomes, delicate } = await despiteDeadlocks(() => this.removePlain(actor, names, force));
    // Each of these has a login at the broker to revoke.
    for (const camera of delicate) {
      outcomes.set(camera.name, await this.inventory.remove(actor, camera, force).then(() => null, refusal));
    }
    return resultOf(names, outcomes);
  }

  /** Removes the cameras that have no agent, in one transaction, and returns those that have one. */
  private removePlain(
    actor: Actor,
    names: string[],
    force: boolean,
  ): Promise<{ outcomes: Outcomes; delicate: Camera[] }> {
    return this.db.$transaction(async (transaction) => {
      const outcomes: Outcomes = new Map();
      const delicate: Camera[] = [];
      await this.store.lock(transaction);
      const cameras = await transaction.camera.findMany({ where: { name: { in: names } } });
      const where = { cameraId: { in: cameras.map(({ id }) => id) } };
      const agents = idsOf(await transaction.agent.findMany({ where, select: { cameraId: true } }));
      const busy = idsOf(
        await transaction.deployment.findMany({
          where: { ...where, lock: { not: null } },
          select: { cameraId: true },
        }),
      );
      const held = await transaction.assignment.findMany({ where, include: { template: true } });
      const holders = idsOf(held);
      for (const camera of cameras) {
        if (!force && busy.has(camera.id)) outcomes.set(camera.name, 'A deployment is changing it.');
        else if (!force && holders.has(camera.id)) outcomes.set(camera.name, 'It still holds templates.');
        else if (agents.has(camera.id)) delicate.push(camera);
        else outcomes.set(camera.name, null);
      }
      const plain = cameras.filter(({ name }) => outcomes.get(name) === null);
      const ids = plain.map(({ id }) => id);
      // In the order in which those who store logs lock them.
      await transaction.$executeRaw`SELECT FROM "Camera" WHERE id = ANY(${ids}::uuid[]) ORDER BY id FOR UPDATE`;
      await transaction.camera.deleteMany({ where: { id: { in: ids } } });
      const entries = plain.map(({ id, name, host }) => {
        const templates = held.filter(({ cameraId }) => cameraId === id).map(({ template }) => template.name);
        return { action: 'camera.remove', subject: name, detail: { host, force, templates } };
      });
      await this.audit.recordAll(actor, entries, transaction);
      return { outcomes, delicate };
    });
  }

  async checkDrift(actor: Actor, names: string[]): Promise<BulkResult> {
    const cameras = await this.db.camera.findMany({ where: { name: { in: names } } });
    await this.audit.recordAll(
      actor,
      cameras.map(({ name }) => ({ action: 'camera.drift-check', subject: name })),
    );
    const outcomes = await this.visits.map(
      cameras,
      async (camera) => [camera.name, await this.driftOf(camera)] as const,
    );
    return resultOf(names, new Map(outcomes));
  }

  private async driftOf(camera: Camera): Promise<string | null> {
    // More tries could lock the account.
    if (camera.reach === 'denied') return 'It refused the login before, and was left alone.';
    return this.driftWatch.check(camera).then(
      ({ drift, repair }) =>
        drift.length === 0 ? null : `Its files have drifted.${repair === null ? '' : ' A repair has begun.'}`,
      // Without its name and address, cameras with the same fault get the same words.
      (error: unknown) =>
        refusal(error)
          .replace(`${camera.name}: `, '')
          .replace(/^(\w+) \S+:\d+: /, '$1: '),
    );
  }
}
