import { Injectable } from '@nestjs/common';
import type { CameraEdit, NewCamera } from '#contracts';
import { Audit } from '../access/audit.ts';
import { Broker } from '../platform/broker/broker.ts';
import { Database, type Camera, type Transaction } from '../platform/database/database.ts';
import { despiteDeadlocks } from '../platform/database/deadlocks.ts';
import type { Actor } from '../platform/http/endpoint.ts';
import { Problem } from '../platform/http/problem.ts';
import { errorMessage } from '../platform/log.ts';
import { newSettings, type Edit } from './camera-edit.ts';
import { CameraStore } from './camera-store.ts';
import { Enrolment } from './enrolment.ts';
import { EXPOSURE, isConfirmed } from './password-exposure.ts';

async function requireFreeName(name: string, transaction: Transaction): Promise<void> {
  if (await transaction.camera.findUnique({ where: { name } })) {
    throw new Problem(409, `There is a camera named "${name}" already. Edit it, or choose another name.`);
  }
}

/** Adds, edits and removes single cameras. */
@Injectable()
export class Inventory {
  constructor(
    private readonly db: Database,
    private readonly store: CameraStore,
    private readonly enrolment: Enrolment,
    private readonly broker: Broker,
    private readonly audit: Audit,
  ) {}

  async add(actor: Actor, camera: NewCamera): Promise<void> {
    this.requireAllowedHost(camera);
    const created = await this.db.$transaction(async (transaction) => {
      await this.store.lock(transaction);
      await requireFreeName(camera.name, transaction);
      const entry = { action: 'camera.add', subject: camera.name, detail: newSettings(camera) };
      await this.audit.record(actor, entry, transaction);
      return this.store.create([camera], transaction);
    });
    await this.enrolment.begin(created.map(({ id }) => id));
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

  /** Forgets the camera. Nothing on the camera itself changes. */
  async remove(actor: Actor, found: Camera, force: boolean): Promise<void> {
    await this.locked(found, async ({ id, name, host }, transaction) => {
      const where = { cameraId: id };
      const held = await transaction.assignment.findMany({ where, select: { template: true } });
      const templates = held.map(({ template }) => template.name);
      const deployment = await transaction.deployment.findUnique({ where: { lock: id } });
      if (deployment && !force) {
        const cure = 'Wait for it to end, or use --force, which may leave the camera half changed.';
        throw new Problem(409, `Deployment ${deployment.id} is changing ${name}. ${cure}`);
      }
      if (templates.length > 0 && !force) {
        const cure = 'Roll out their removal first, or use --force, which leaves their tasks running on it.';
        throw new Problem(409, `${name} still holds templates: ${templates.join(', ')}. ${cure}`);
      }
      if (await transaction.agent.findUnique({ where })) await this.revokeLogin(id, name, force);
      await transaction.camera.delete({ where: { id } });
      const detail = { host, force, templates };
      await this.audit.record(actor, { action: 'camera.remove', subject: name, detail }, transaction);
    });
    // The agent may have come back between the first cut and the commit that ended its login.
    await this.broker.revoke(found.id).catch(() => undefined);
  }

  /** The device that now answers becomes the camera. What the old one held is unknown of the new one. */
  async acceptSerial(actor: Actor, found: Camera): Promise<Camera> {
    return this.locked(found, async ({ id, name, serial, unexpectedSerial, sync }, transaction) => {
      if (unexpectedSerial === null) {
        throw new Problem(409, `No other serial has answered for ${name}, so there is nothing to accept.`);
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

  private async revokeLogin(id: string, name: string, force: boolean): Promise<void> {
    await this.broker.revoke(id).catch((error: unknown) => {
      if (force) return;
      const cure = `Try again, or use --force and delete the account ${id} at the broker.`;
      throw new Problem(409, `The broker login of ${name} was not revoked (${errorMessage(error)}). ${cure}`);
    });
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
