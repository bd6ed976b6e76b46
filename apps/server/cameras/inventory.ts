import { Injectable } from '@nestjs/common';
import type { BulkLabels, CameraEdit, NewCamera } from '#contracts';
import { Audit, type Actor } from '../access/index.ts';
import { Database, despiteDeadlocks, Problem, type Camera, type Transaction } from '../platform/index.ts';
import { newSettings, type Edit } from './camera-edit.ts';
import { CameraSelection } from './camera-selection.ts';
import { CameraStore } from './camera-store.ts';
import { EnrolmentQueue } from './enrolment-queue.ts';
import { EXPOSURE, isConfirmed } from './password-exposure.ts';

async function requireFreeName(name: string, transaction: Transaction): Promise<void> {
  if (await transaction.camera.findUnique({ where: { name } })) {
    throw new Problem(409, `There is a camera named "${name}" already. Edit it, or choose another name.`);
  }
}

/** Adds and edits cameras. */
@Injectable()
export class Inventory {
  constructor(
    private readonly db: Database,
    private readonly store: CameraStore,
    private readonly enrolment: EnrolmentQueue,
    private readonly cameras: CameraSelection,
    private readonly audit: Audit,
  ) {}

  /** Returns the camera's id. */
  async add(actor: Actor, camera: NewCamera): Promise<string> {
    this.requireAllowedHost(camera);
    const created = await this.db.$transaction(async (transaction) => {
      await this.store.lock(transaction);
      await requireFreeName(camera.name, transaction);
      const entry = { action: 'camera.add', subject: camera.name, detail: newSettings(camera) };
      await this.audit.record(actor, entry, transaction);
      return this.store.create([camera], transaction);
    });
    const ids = created.map(({ id }) => id);
    await this.enrolment.begin(ids);
    return ids[0] ?? '';
  }

  async edit(actor: Actor, found: Camera, { sendPassword, ...change }: CameraEdit): Promise<void> {
    const confirmed = isConfirmed(actor, sendPassword);
    const enrolAgain = await this.locked(found, async (camera, transaction) => {
      const edit = this.store.plan(camera, change);
      if (edit.fields.length === 0) return false;
      this.requireAllowedHost(edit);
      const exposes = edit.exposing.length > 0;
      if (exposes && !confirmed) {
        throw new Problem(409, `Changing ${edit.exposing.join(' and ')} ${EXPOSURE}.`, {
          needs: 'sendPassword',
        });
      }
      if (edit.fields.includes('name')) await requireFreeName(edit.settings.name, transaction);
      await this.store.update([{ ...edit, id: camera.id }], transaction);
      const detail = Object.fromEntries(
        edit.fields.map((field) => [field, field === 'password' ? 'changed' : edit.settings[field]]),
      );
      if (exposes) detail.sendPassword = true;
      await this.audit.record(actor, { action: 'camera.edit', subject: camera.name, detail }, transaction);
      return edit.enrolAgain;
    });
    if (enrolAgain) await this.enrolment.begin([found.id]);
  }

  /** Returns the names of the cameras that exist. */
  label(actor: Actor, { cameras: names, labels }: BulkLabels): Promise<string[]> {
    return this.db.$transaction(async (transaction) => {
      await this.store.lock(transaction);
      const cameras = await this.cameras.select(actor, { names }, transaction);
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
      return cameras.map(({ name }) => name);
    });
  }

  /** The device that now answers becomes the camera. What the old one held is unknown of the new one. */
  async acceptSerial(actor: Actor, found: Camera): Promise<Camera> {
    return this.locked(found, async ({ id, name, serial, unexpectedSerial, sync }, transaction) => {
      if (unexpectedSerial === null) {
        throw new Problem(
          409,
          `No other serial number was found at the address of ${name}, so there is nothing to accept.`,
        );
      }
      const detail = { from: serial, to: unexpectedSerial };
      await this.audit.record(actor, { action: 'camera.accept', subject: name, detail }, transaction);
      const files =
        sync === 'stranded' ? {} : ({ sync: 'unknown', drift: [], driftCheckedAt: null } as const);
      const data = { serial: unexpectedSerial, unexpectedSerial: null, contactedAt: null, ...files };
      return transaction.camera.update({ where: { id }, data });
    });
  }

  /** The next contact pins whatever certificate or host key the camera then shows. */
  async forgetPins(actor: Actor, found: Camera): Promise<Camera> {
    return this.locked(found, async ({ id, name, pins }, transaction) => {
      const entry = { action: 'camera.trust', subject: name, detail: { forgotten: pins } };
      await this.audit.record(actor, entry, transaction);
      const data = { pins: {}, reach: 'unknown', reachError: null, contactedAt: null } as const;
      return transaction.camera.update({ where: { id }, data });
    });
  }

  private requireAllowedHost(change: NewCamera | Edit): void {
    const fault = this.store.hostFault(change);
    if (fault) throw new Problem(422, `${fault}.`);
  }

  private locked<T>(
    { id, name }: Camera,
    work: (camera: Camera, transaction: Transaction) => Promise<T>,
  ): Promise<T> {
    return despiteDeadlocks(() =>
      this.db.$transaction(async (transaction) => {
        await this.store.lock(transaction);
        const camera = await transaction.camera.findUnique({ where: { id } });
        if (!camera) throw new Problem(404, `${name} has just been removed.`);
        return work(camera, transaction);
      }),
    );
  }
}
