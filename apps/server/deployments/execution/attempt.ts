import { posix } from 'node:path';
import { CameraError } from '#camera-client';
import { recordSync } from '../../cameras/index.ts';
import {
  asHeld,
  assertSameDevice,
  Failure,
  placementOf,
  Refusal,
  type CameraSession,
  type Drivers,
  type VisitOptions,
} from '../../drivers/index.ts';
import type { CameraLog } from '../../logs/index.ts';
import { storable, type Camera, type Secrets } from '../../platform/index.ts';
import { maskSecrets, maskWrittenPasswords } from '../../templates/index.ts';
import { replacedBy } from '../content/content-change.ts';
import { driftColumns, findDrift } from '../drift/drift.ts';
import { onlyRemoves } from '../planning/deployment-plan.ts';
import type { DesiredState } from '../planning/desired-state.ts';
import { inspect, type Inspection } from '../planning/inspection.ts';
import { sealJournal, unsealJournal, type Journal } from './journal.ts';
import type { Lease } from './lease.ts';
import { failQueued, WITHDRAWN } from './queued.ts';
import { retriesAfter, retryDelayMs } from './retries.ts';
import type { RunnerChange, RunnerChanges } from './runner-change.ts';
import { isUndoing, mustUndo } from './transitions.ts';

const INTERRUPTED = 'The deployment was interrupted on the server.';

export interface AttemptParts {
  drivers: Drivers;
  desiredState: DesiredState;
  runnerChanges: RunnerChanges;
  cameraLog: CameraLog;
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
    private readonly lease: Lease,
    private readonly signal: AbortSignal,
  ) {
    this.journal = unsealJournal(parts.secrets, lease.deployment.sealedJournal);
    this.camera = lease.camera;
  }

  /** An error of the database, or an abort, leaves the saved state for the next worker. */
  async run(): Promise<void> {
    if (this.lease.deployment.kind !== 'files') {
      // The process that began it has died, and with it the request that waited for it.
      this.lease.note(INTERRUPTED, false);
      return this.lease.move('fail', { data: { cause: 'interrupted', reason: INTERRUPTED } });
    }
    if (this.lease.state === 'queued' && this.lease.deployment.recalled) {
      const reason = `${WITHDRAWN} ${this.lease.deployment.reason ?? ''}`.trim();
      await this.lease.move('fail', { data: { cause: 'withdrawn', reason } });
    } else if (this.lease.state === 'queued') {
      await this.lease.move('done');
      await this.deploy().catch((error: unknown) => this.fail(this.asFailure(error)));
    } else if (!isUndoing(this.lease.state)) {
      await this.fail(new Failure('interrupted', INTERRUPTED));
    }
    if (isUndoing(this.lease.state)) await this.undo();
  }

  private async deploy(): Promise<void> {
    const { lease, parts } = this;
    const ordered = await parts.desiredState.of(this.camera, lease.deployment);
    this.journal.secrets = ordered.secrets;
    const { desired: wanted, change: runnerChange } = await parts.runnerChanges.prepare(
      this.camera,
      ordered,
      this.options,
    );

    const { reported, desired, plan, warnings } = await this.onCamera(async (session) => {
      const probe = await session.probe();
      this.camera = probe.camera;
      const { model, serial } = probe.identity;
      this.note(
        `Reached ${model ?? 'the camera'} (serial ${serial ?? 'unknown'}), which supports task version ${probe.taskVersion}.`,
      );
      const leaving = runnerChange?.former.changes.map(({ path }) => path);
      const inspection = await inspect(session, probe, wanted, leaving);
      const { reported, plan } = inspection;
      const deployed = [...ordered.owned, ...ordered.others];
      if (deployed.length > 0)
        this.drift = driftColumns(
          runnerChange?.drift ?? findDrift(deployed, reported),
          this.camera.repairHeld,
        );
      this.note(
        `Files read: ${reported.files.size}. To change: ${plan.changes.length}. Slots used afterwards: ${plan.slots}.`,
      );
      if (plan.refusal) throw plan.refusal;
      if (plan.needsReload) await this.change(session, inspection, runnerChange);
      return { ...inspection, warnings: [...inspection.desired.warnings, ...session.warnings] };
    });

    const { deployment } = lease;
    const had = new Map([...reported.files, ...(runnerChange?.files ?? [])]);
    const replaced = deployment.templateId === null ? null : replacedBy(desired, had, reported.taskDir);
    await lease.move(plan.needsReload ? 'done' : 'unchanged', {
      data: {
        changed: plan.needsReload,
        moved: replaced !== null,
        change: replaced?.change ?? null,
        previousVersionId: desired.previous?.versionId ?? null,
        warnings,
        cause: null,
        reason: null,
      },
      deployed: {
        deployment,
        camera: this.camera,
        desired,
        before: reported,
        replaced: replaced?.bytes ?? [],
      },
    });
  }

  private async change(
    session: CameraSession,
    { desired, plan: { changes } }: Inspection,
    runnerChange: RunnerChange | null,
  ): Promise<void> {
    const { lease, parts } = this;
    const stage = (): Promise<void> => session.stage(changes, lease.deployment.claims > 1);
    await lease.move('done');
    if (!runnerChange) await stage();

    this.journal = {
      ...this.journal,
      changes,
      placement: placementOf(this.camera),
      former: runnerChange?.former,
    };
    await lease.move('done', { data: { sealedJournal: sealJournal(parts.secrets, this.journal) } });
    if (runnerChange) {
      await parts.runnerChanges.withdraw(this.camera, runnerChange.former, this.options);
      // The two runners may be one agent, or share a folder. What was read or staged before would be void.
      await session.read([]);
      await stage();
    }
    await session.install(changes);

    await lease.move('done');
    const ours = onlyRemoves(changes) ? [] : desired.files.filter((file) => file.isTask);
    const rejections = await session.reload(ours.map(({ path }) => posix.basename(path)));
    if (rejections.length > 0)
      throw new Failure('rejected', `The camera rejected the files: ${rejections.slice(0, 3).join(' | ')}`);
  }

  private async fail(failure: Failure): Promise<void> {
    const reason = this.masked(failure.message);
    this.lease.note(reason, false);
    if (failure instanceof Refusal) return this.conclude(failure.code, reason, 'refuse');
    if (!mustUndo(this.lease.state)) return this.conclude(failure.code, reason);
    this.journal.failure = reason;
    const sealedJournal = sealJournal(this.parts.secrets, this.journal);
    await this.lease.move('fail', { data: { cause: failure.code, reason, sealedJournal } });
  }

  private async undo(): Promise<void> {
    const { changes, placement, former, failure = '' } = this.journal;
    const { camera } = this;
    this.camera = asHeld({ ...camera, heldBy: placement ?? camera.heldBy });
    try {
      await this.onCamera(async (session) => {
        // Much time may have passed, and the old files are not for another device.
        if (this.lease.state === 'stranded') assertSameDevice((await session.probe()).camera);
        await session.restore(changes);
        await session.reload([]);
      });
      if (former) await this.parts.runnerChanges.giveBack(camera, former, this.options);
    } catch (error) {
      return this.strand(this.asFailure(error));
    }
    await this.conclude(
      this.lease.deployment.cause ?? 'internal',
      `${failure} The previous files were restored.`,
    );
  }

  /** The camera is as it was. The deployment is tried again if that can help, and otherwise ends. */
  private async conclude(cause: string, reason: string, end: 'fail' | 'refuse' = 'fail'): Promise<void> {
    const { lease } = this;
    const retriesLeft = end === 'fail' ? retriesAfter(cause, lease.deployment) : null;
    const retry = retriesLeft !== null && { retriesLeft, dueAt: this.nextTry(cause) };
    const camera =
      this.drift ?? (lease.state === 'stranded' ? { sync: 'unknown' as const, driftCheckedAt: null } : null);
    await lease.move(retry ? 'retry' : end, {
      data: { cause, reason, ...retry },
      ...(camera && {
        also: (transaction) => recordSync(transaction, { id: this.camera.id }, camera),
      }),
    });
  }

  private async strand(obstacle: Failure): Promise<void> {
    const { lease } = this;
    const { cameraId } = lease.deployment;
    const detail = this.masked(obstacle.message);
    lease.note(detail, false);
    const reason = `${this.journal.failure ?? ''} The previous files are not restored yet, and camfleet keeps trying: ${detail}`;
    const retriesLeft = Math.max(0, lease.deployment.retriesLeft - 1);
    await lease.move('stuck', {
      data: { reason, retriesLeft, dueAt: this.nextTry(obstacle.code) },
      also: async (transaction) => {
        await recordSync(transaction, { id: cameraId }, { sync: 'stranded' });
        if (retriesLeft > 0) return;
        // They would wait without end.
        const behind = `An earlier deployment to this camera must be undone first: ${detail}`;
        await failQueued(transaction, cameraId, 'stranded', behind);
      },
    });
  }

  private get options(): VisitOptions {
    return {
      signal: this.signal,
      note: this.note,
      storeLog: (camera, reading) => this.parts.cameraLog.record(camera, reading, this.masked),
    };
  }

  private onCamera<T>(work: (session: CameraSession) => Promise<T>): Promise<T> {
    return this.parts.drivers.visit(this.camera, this.options, work);
  }

  private asFailure(error: unknown): Failure {
    if (this.signal.aborted || !(error instanceof Failure || error instanceof CameraError)) throw error;
    return Failure.from(error);
  }

  private nextTry(cause: string): Date {
    return new Date(
      Date.now() + (cause === 'interrupted' ? 0 : retryDelayMs(cause, this.lease.deployment.claims)),
    );
  }

  private readonly masked = (text: string): string =>
    storable(maskWrittenPasswords(maskSecrets(text, this.journal.secrets)));

  private readonly note = (detail: string): void => this.lease.note(this.masked(detail));
}
