import { Injectable } from '@nestjs/common';
import { DEFAULT_RETRIES, type RepairRequest, type Repairs as Ordered } from '#contracts';
import { Audit, type Actor } from '../../access/index.ts';
import { Database, type Camera, type Transaction } from '../../platform/index.ts';
import type { Source } from '../content/content.ts';
import { FixedValues } from '../content/fixed-values.ts';
import { DeploymentQueue } from '../execution/deployment-queue.ts';
import { AS_DEPLOYED } from '../planning/desired-state.ts';
import { Targets } from '../planning/targets.ts';

const NO_TEMPLATE = { cause: 'no-template', reason: 'It has no template.' } as const;
/** More tries could lock the account. */
const DENIED = { cause: 'login', reason: 'It was skipped, because it refused the last login.' } as const;

/** Orders deployments of all that a camera holds. Only an operator's order may bring it new values. */
@Injectable()
export class Repairs {
  constructor(
    private readonly db: Database,
    private readonly targets: Targets,
    private readonly fixedValues: FixedValues,
    private readonly queue: DeploymentQueue,
    private readonly audit: Audit,
  ) {}

  /** Returns the deployments' ids, in the order of the cameras. */
  async order(actor: Actor, cameras: readonly Camera[], asDeployed: boolean): Promise<number[]> {
    const values = asDeployed ? undefined : await this.fixedValues.fix(this.db, cameras, null);
    const ids = await this.db.$transaction(async (transaction) => {
      const entries = cameras.map(({ name }) => ({
        action: 'camera.repair',
        subject: name,
        detail: { asDeployed },
      }));
      await this.audit.recordAll(actor, entries, transaction);
      return this.store(transaction, cameras, values);
    });
    this.queue.hurry();
    return ids;
  }

  async orderMany(actor: Actor, { asDeployed = false, ...which }: RepairRequest): Promise<Ordered> {
    const { cameras } = await this.targets.resolve(actor, which);
    const holders = await this.db.camera.findMany({
      where: { OR: [{ assignments: { some: {} } }, { files: { some: {} } }, { repairHeld: 'abandoned' }] },
      select: { id: true },
    });
    const holding = new Set(holders.map(({ id }) => id));
    const ready: Camera[] = [];
    const skipped: Ordered['skipped'] = [];
    for (const camera of cameras) {
      if (!holding.has(camera.id)) skipped.push({ camera: camera.name, ...NO_TEMPLATE });
      else if (camera.reach === 'denied') skipped.push({ camera: camera.name, ...DENIED });
      else ready.push(camera);
    }
    const ids = await this.order(actor, ready, asDeployed);
    return {
      items: ready.map(({ name }, index) => ({ camera: name, deployment: ids[index] ?? 0 })),
      skipped,
    };
  }

  /** For the drift policy. */
  async orderAutomatic(transaction: Transaction, camera: Camera): Promise<number | null> {
    return (await this.store(transaction, [camera]))[0] ?? null;
  }

  private store(
    transaction: Transaction,
    cameras: readonly Camera[],
    values?: Map<string, Source>,
  ): Promise<number[]> {
    const repair = { rolloutId: null, undoesId: null, retriesLeft: DEFAULT_RETRIES, ...AS_DEPLOYED };
    return this.queue.order(
      transaction,
      cameras.map(({ id }) => ({ ...repair, cameraId: id, source: values?.get(id) ?? repair.source })),
    );
  }
}
