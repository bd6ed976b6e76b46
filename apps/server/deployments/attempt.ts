import { posix } from 'node:path';
import { CameraError } from '#camera-client';
import type { Camera } from '../platform/database/database.ts';
import { storable } from '../platform/database/storable.ts';
import type { Secrets } from '../platform/secrets.ts';
import { maskSecrets, maskWrittenPasswords } from '../templates/masking.ts';
import type { Claim } from './claim.ts';
import type { Deliveries } from './deliveries.ts';
import type { Delivery } from './delivery.ts';
import { onlyRemoves } from './deployment-plan.ts';
import type { DesiredState } from './desired-state.ts';
import { Failure, Refusal, retriesAfter, retryDelayMs } from './failure.ts';
import type { Handover } from './handover.ts';
import { inspect } from './inspection.ts';
import { sealJournal, unsealJournal, type Journal } from './journal.ts';
import { asHeld } from './placement.ts';
import { assertManageable, driftColumns, findDrift } from './reported-state.ts';
import { isUndoing, mustUndo } from './transitions.ts';

export interface AttemptParts {
  deliveries: Deliveries;
  desiredState: DesiredState;
  handover: Handover;
  secrets: Secrets;
}

/** Takes a claimed deployment from its saved state to its end, or to where it must wait. */
export class Attempt {
  private journal: Journal;
  private camera: Camera;
  /** What the inspection found of the files that were deployed before. */
  private drift: ReturnType<typeof driftColumns> | undefined;

  constructor(
    private readonly parts: AttemptParts,
    private readonly claim: Claim,
    private readonly signal: AbortSignal,
  ) {
    const { sealedJournal } = claim.deployment;
    this.journal =
      sealedJournal === null ? { changes: [], secrets: [] } : unsealJournal(parts.secrets, sealedJournal);
    this.camera = claim.camera;
  }

  /** An error of the database, or an abort, leaves the saved state for the next worker. */
  async run(): Promise<void> {
    if (this.claim.state === 'queued') {
      await this.claim.move('done');
      await this.deploy().catch((error: unknown) => this.fail(this.asFailure(error)));
    } else if (!isUndoing(this.claim.state)) {
      await this.fail(new Failure('interrupted', "The deployment was cut off on the server's side."));
    }
    if (isUndoing(this.claim.state)) await this.undo();
  }

  private async deploy(): Promise<void> {
    const { claim, parts } = this;
    const wanted = await parts.desiredState.of(this.camera, claim.deployment);
    this.journal.secrets = wanted.secrets;
    const { signal, note, masked: mask } = this;
    const { camera, desired } = await parts.handover.run(this.camera, wanted, { signal, note, mask });
    this.camera = camera;

    const { reported, changed, warnings } = await this.onCamera(async (delivery) => {
      const probe = await delivery.probe();
      this.camera = probe.camera;
      const { model, serial } = probe.identity;
      this.note(
        `Reached ${model ?? 'the camera'} (serial ${serial ?? 'unknown'}), which supports task version ${probe.taskVersion}.`,
      );
      const { reported, plan } = await inspect(delivery, probe, desired);
      if (desired.owned.length > 0) this.drift = driftColumns(findDrift(desired.owned, reported));
      this.note(
        `Files read: ${reported.files.size}. To change: ${plan.changes.length}. Slots claimed afterwards: ${plan.slots}.`,
      );
      if (plan.refusal) throw plan.refusal;
      if (!plan.needsReload) return { reported, changed: false, warnings: [] };

      await claim.move('done');
      await delivery.stage(plan.changes, claim.deployment.claims > 1);

      this.journal.changes = plan.changes;
      await claim.move('done', { data: { sealedJournal: sealJournal(parts.secrets, this.journal) } });
      await delivery.install(plan.changes);

      await claim.move('done');
      const ours = onlyRemoves(plan.changes) ? [] : desired.files.filter((file) => file.isTask);
      const rejections = await delivery.reload(ours.map(({ path }) => posix.basename(path)));
      if (rejections.length > 0)
        throw new Failure('rejected', `The camera rejected the files: ${rejections.slice(0, 3).join(' | ')}`);
      return { reported, changed: true, warnings: [...delivery.warnings] };
    });

    await claim.move(changed ? 'done' : 'unchanged', {
      data: { changed, warnings, cause: null, reason: null, previousVersionId: desired.previousVersionId },
      holdings: { deployment: claim.deployment, desired, before: reported },
    });
  }

  private async fail(failure: Failure): Promise<void> {
    const reason = this.masked(failure.message);
    this.claim.note(reason, false);
    if (failure instanceof Refusal) return this.conclude(failure.code, reason, 'refuse');
    if (!mustUndo(this.claim.state)) return this.conclude(failure.code, reason);
    this.journal.failure = reason;
    const sealedJournal = sealJournal(this.parts.secrets, this.journal);
    await this.claim.move('fail', { data: { cause: failure.code, reason, sealedJournal } });
  }

  private async undo(): Promise<void> {
    const { changes, failure = '' } = this.journal;
    this.camera = asHeld(this.camera);
    try {
      await this.onCamera(async (delivery) => {
        // Much time may have passed, and the old files are not for another device.
        if (this.claim.state === 'stranded') assertManageable((await delivery.probe()).camera);
        await delivery.restore(changes);
        await delivery.reload([]);
      });
    } catch (error) {
      return this.strand(this.asFailure(error));
    }
    await this.conclude(this.claim.deployment.cause ?? 'internal', `${failure} The previous files are back.`);
  }

  /** The camera is as it was. The deployment is tried again if that can help, and otherwise ends. */
  private async conclude(cause: string, reason: string, end: 'fail' | 'refuse' = 'fail'): Promise<void> {
    const { claim } = this;
    const retriesLeft = end === 'fail' ? retriesAfter(cause, claim.deployment) : null;
    const retry = retriesLeft !== null && { retriesLeft, dueAt: this.nextTry(cause) };
    const camera =
      this.drift ?? (claim.state === 'stranded' ? { sync: 'unknown' as const, driftCheckedAt: null } : null);
    await claim.move(retry ? 'retry' : end, {
      data: { cause, reason, ...retry },
      ...(camera && {
        also: (transaction) => transaction.camera.updateMany({ where: { id: this.camera.id }, data: camera }),
      }),
    });
  }

  private async strand(obstacle: Failure): Promise<void> {
    const { claim } = this;
    const { cameraId } = claim.deployment;
    const detail = this.masked(obstacle.message);
    claim.note(detail, false);
    const reason = `${this.journal.failure ?? ''} The previous files are not yet confirmed back, and camfleet keeps trying: ${detail}`;
    const retriesLeft = Math.max(0, claim.deployment.retriesLeft - 1);
    await claim.move('stuck', {
      data: { reason, retriesLeft, dueAt: this.nextTry(obstacle.code) },
      also: async (transaction) => {
        await transaction.camera.updateMany({ where: { id: cameraId }, data: { sync: 'stranded' } });
        if (retriesLeft > 0) return;
        // They would wait without end.
        const behind = `An earlier deployment to this camera must be undone first: ${detail}`;
        await transaction.deployment.updateMany({
          where: { cameraId, state: 'queued' },
          data: { state: 'failed', cause: 'stranded', reason: behind, dueAt: null, finishedAt: new Date() },
        });
      },
    });
  }

  private onCamera<T>(work: (delivery: Delivery) => Promise<T>): Promise<T> {
    const { signal, note, masked: mask } = this;
    return this.parts.deliveries.use(this.camera, { signal, note, mask }, work);
  }

  private asFailure(error: unknown): Failure {
    if (this.signal.aborted || !(error instanceof Failure || error instanceof CameraError)) throw error;
    return Failure.from(error);
  }

  private nextTry(cause: string): Date {
    return new Date(
      Date.now() + (cause === 'interrupted' ? 0 : retryDelayMs(cause, this.claim.deployment.claims)),
    );
  }

  private readonly masked = (text: string): string =>
    storable(maskWrittenPasswords(maskSecrets(text, this.journal.secrets)));

  private readonly note = (detail: string): void => this.claim.note(this.masked(detail));
}
