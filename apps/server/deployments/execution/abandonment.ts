import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Audit, type Actor } from '../../access/index.ts';
import { recordSync } from '../../cameras/index.ts';
import {
  Database,
  Problem,
  Secrets,
  type Camera,
  type Deployment,
  type Transaction,
} from '../../platform/index.ts';
import { LEFTOVER } from '../drift/drift.ts';
import { CameraLeases } from './camera-leases.ts';
import { unsealJournal, type Journal } from './journal.ts';

const WAIT_MS = 45_000;
const PAUSE_MS = 100;

/** Gives up a stranded deployment whose restore can never work, and frees its camera. */
@Injectable()
export class Abandonment {
  constructor(
    private readonly db: Database,
    private readonly leases: CameraLeases,
    private readonly secrets: Secrets,
    private readonly audit: Audit,
  ) {}

  /** Returns the deployment's id. A worker that is just trying again may finish that try. */
  async abandon(actor: Actor, camera: Camera): Promise<number> {
    for (const deadline = performance.now() + WAIT_MS; performance.now() < deadline; await sleep(PAUSE_MS)) {
      const stranded = await this.db.deployment.findFirst({ where: { lock: camera.id, state: 'stranded' } });
      if (!stranded) throw new Problem(409, `${camera.name} has no stranded deployment to abandon.`);
      const lease = await this.leases.takeStranded(stranded.id, camera);
      if (!lease) continue;
      const { deployment } = lease;
      const journal = unsealJournal(this.secrets, deployment.sealedJournal);
      const words = `Abandoned by ${actor.name}. The camera may hold a mix of old and new files until it is repaired.`;
      lease.note(words, false);
      await lease.move('abandon', {
        data: { cause: 'abandoned', reason: `${journal.failure ?? ''} ${words}`.trim() },
        also: async (transaction) => {
          await this.recordDoubt(transaction, deployment, journal);
          const entry = {
            action: 'camera.abandon',
            subject: camera.name,
            detail: { deployment: deployment.id },
          };
          await this.audit.record(actor, entry, transaction);
        },
      });
      return deployment.id;
    }
    throw new Problem(409, `camfleet is trying to restore ${camera.name} now. Try again in a minute.`);
  }

  /** The new files that it may have left stay ours, so that a repair can remove them. */
  private async recordDoubt(
    transaction: Transaction,
    { cameraId, templateId }: Deployment,
    { changes, secrets }: Journal,
  ): Promise<void> {
    const template =
      templateId === null ? null : await transaction.template.findUnique({ where: { id: templateId } });
    const sealedSecrets = secrets.length > 0 ? this.secrets.seal(JSON.stringify(secrets)) : null;
    await transaction.ownedFile.createMany({
      data: changes
        .filter(({ before }) => before === null)
        .map(({ path }) => ({
          cameraId,
          path,
          sha256: LEFTOVER,
          template: template?.name ?? '',
          sealedSecrets,
        })),
      skipDuplicates: true,
    });
    await recordSync(
      transaction,
      { id: cameraId },
      { sync: 'unknown', repairHeld: 'abandoned', driftCheckedAt: null },
    );
  }
}
