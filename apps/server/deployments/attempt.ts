import { posix } from 'node:path';
import { CameraError } from '#camera-client';
import type { Camera } from '../platform/database/database.ts';
import { storable } from '../platform/database/storable.ts';
import type { Secrets } from '../platform/secrets.ts';
import { maskSecrets, maskWrittenPasswords } from '../templates/masking.ts';
import type { Claim } from './claim.ts';
import { replacedBy } from './content-change.ts';
import type { Deliveries } from './deliveries.ts';
import type { Delivery, DeliveryOptions } from './delivery.ts';
import { onlyRemoves } from './deployment-plan.ts';
import type { DesiredState } from './desired-state.ts';
import { Failure, Refusal, retriesAfter, retryDelayMs, WITHDRAWN } from './failure.ts';
import type { Handover, RunnerChange } from './handover.ts';
import { inspect, type Inspection } from './inspection.ts';
import { sealJournal, unsealJournal, type Journal } from './journal.ts';
import { asHeld, placementOf } from './placement.ts';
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
    this.journal = unsealJournal(parts.secrets, claim.deployment.sealedJournal);
    this.camera = claim.camera;
  }

  /** An error of the database, or an abort, leaves the saved state for the next worker. */
  async run(): Promise<void> {
    if (this.claim.state === 'queued' && this.claim.deployment.recalled) {
      const reason = `${WITHDRAWN} ${this.claim.deployment.reason ?? ''}`.trim();
      await this.claim.move('fail', { data: { cause: 'withdrawn', reason } });
    } else if (this.claim.state === 'queued') {
      await this.claim.move('done');
      await this.deploy().catch((error: unknown) => this.fail(this.asFailure(error)));
    } else if (!isUndoing(this.claim.state)) {
      await this.fail(new Failure('interrupted', "The deployment was cut off on the server's side."));
    }
    if (isUndoing(this.claim.state)) await this.undo();
  }

  private async deploy(): Promise<void> {
    const { claim, parts } = this;
    const ordered = await parts.desiredState.of(this.camera, claim.deployment);
    this.journal.secrets = ordered.secrets;
    const { desired: wanted, change: runnerChange } = await parts.handover.prepare(
      this.camera,
      ordered,
      this.options,
    );

    const { reported, desired, plan, warnings } = await this.onCamera(async (delivery) => {
      const probe = await delivery.probe();
      this.camera = probe.camera;
      const { model, serial } = probe.identity;
      this.note(
        `Reached ${model ?? 'the camera'} (serial ${serial ?? 'unknown'}), which supports task version ${probe.taskVersion}.`,
      );
      const leaving = runnerChange?.former.changes.map(({ path }) => path);
      const inspection = await inspect(delivery, probe, wanted, leaving);
      const { reported, plan } = inspection;
      const deployed = [...ordered.owned, ...ordered.others];
      if (deployed.length > 0)
        this.drift = driftColumns(
          runnerChange?.drift ?? findDrift(deployed, reported),
          this.camera.repairHeld,
        );
      this.note(
        `Files read: ${reported.files.size}. To change: ${plan.changes.length}. Slots claimed afterwards: ${plan.slots}.`,
      );
      if (plan.refusal) throw plan.refusal;
      if (plan.needsReload) await this.change(delivery, inspection, runnerChange);
      return { ...inspection, warnings: [...inspection.desired.warnings, ...delivery.warnings] };
    });

    const { deployment } = claim;
    const had = new Map([...reported.files, ...(runnerChange?.files ?? [])]);
    const replaced = deployment.templateId === null ? null : replacedBy(desired, had, reported.taskDir);
    await claim.move(plan.needsReload ? 'done' : 'unchanged', {
      data: {
        changed: plan.needsReload,
        moved: replaced !== null,
        change: replaced?.change ?? null,
        previousVersionId: desired.previous?.versionId ?? null,
        warnings,
        cause: null,
        reason: null,
      },
      holdings: {
        deployment,
        camera: this.camera,
        desired,
        before: reported,
        replaced: replaced?.bytes ?? [],
      },
    });
  }

  private async change(
    delivery: Delivery,
    { desired, plan: { changes } }: Inspection,
    runnerChange: RunnerChange | null,
  ): Promise<void> {
    const { claim, parts } = this;
    const stage = (): Promise<void> => delivery.stage(changes, claim.deployment.claims > 1);
    await claim.move('done');
    if (!runnerChange) await stage();

    this.journal = {
      ...this.journal,
      changes,
      placement: placementOf(this.camera),
      former: runnerChange?.former,
    };
    await claim.move('done', { data: { sealedJournal: sealJournal(parts.secrets, this.journal) } });
    if (runnerChange) {
      await parts.handover.withdraw(this.camera, runnerChange.former, this.options);
      // The two runners may be one agent, or share a folder. What was read or staged before would be void.
      await delivery.read([]);
      await stage();
    }
    await delivery.install(changes);

    await claim.move('done');
    const ours = onlyRemoves(changes) ? [] : desired.files.filter((file) => file.isTask);
    const rejections = await delivery.reload(ours.map(({ path }) => posix.basename(path)));
    if (rejections.length > 0)
      throw new Failure('rejected', `The camera rejected the files: ${rejections.slice(0, 3).join(' | ')}`);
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
    const { changes, placement, former, failure = '' } = this.journal;
    const { camera } = this;
    this.camera = asHeld({ ...camera, heldBy: placement ?? camera.heldBy });
    try {
      await this.onCamera(async (delivery) => {
        // Much time may have passed, and the old files are not for another device.
        if (this.claim.state === 'stranded') assertManageable((await delivery.probe()).camera);
        await delivery.restore(changes);
        await delivery.reload([]);
      });
      if (former) await this.parts.handover.giveBack(camera, former, this.options);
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

  private get options(): DeliveryOptions {
    return { signal: this.signal, note: this.note, mask: this.masked };
  }

  private onCamera<T>(work: (delivery: Delivery) => Promise<T>): Promise<T> {
    return this.parts.deliveries.use(this.camera, this.options, work);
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
