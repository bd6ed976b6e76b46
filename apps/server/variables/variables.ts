import { Injectable } from '@nestjs/common';
import type { ChangedVariables, VariableChange, VariableList, VariableQuery } from '#contracts';
import { Audit } from '../access/audit.ts';
import { Database, type Camera } from '../platform/database/database.ts';
import type { Actor } from '../platform/http/endpoint.ts';
import { Problem } from '../platform/http/problem.ts';
import { Secrets } from '../platform/secrets.ts';
import { namesSecret } from './secret-names.ts';
import { VariableStore } from './variable-store.ts';

type Owner = { cameraId: string } | { label: string };

/** Sets, unsets and lists values for an operator. */
@Injectable()
export class Variables {
  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
    private readonly store: VariableStore,
    private readonly audit: Audit,
  ) {}

  /** The cameras' module imports this one, so its lookup cannot be used here. */
  async camera(name: string): Promise<Camera> {
    const camera = await this.db.camera.findUnique({ where: { name: name.normalize() } });
    if (camera) return camera;
    throw new Problem(404, `No camera is named "${name}". "camfleet cameras list" shows them all.`);
  }

  async list({ camera, label }: VariableQuery): Promise<VariableList> {
    const cameraId = camera === undefined ? undefined : (await this.camera(camera)).id;
    const declared = await this.store.declaredSecret();
    const rows = await this.db.variable.findMany({
      where: { cameraId, label },
      include: { camera: { select: { name: true } } },
      orderBy: [{ label: 'asc' }, { camera: { name: 'asc' } }, { key: 'asc' }],
    });
    const items = rows.map((row) => {
      const secret = row.secret || declared.has(row.key) || namesSecret(row.key);
      const value = secret ? null : this.secrets.unseal(row.sealedValue);
      return { camera: row.camera?.name ?? null, label: row.label, key: row.key, value, secret };
    });
    return { items };
  }

  async change(actor: Actor, change: VariableChange): Promise<ChangedVariables> {
    const { camera, label = '', set, unset, secret } = change;
    const owner: Owner = camera === undefined ? { label } : { cameraId: (await this.camera(camera)).id };
    const subject = camera ?? label;

    await this.db.$transaction(async (transaction) => {
      for (const key of new Set(unset)) {
        const { count } = await transaction.variable.deleteMany({ where: { ...owner, key } });
        if (count === 0) throw new Problem(404, `${key} is not set for ${subject}. Nothing was changed.`);
      }
      for (const { key, value } of set) {
        const content = { sealedValue: this.secrets.seal(value), ...(secret && { secret }) };
        await transaction.variable.upsert({
          where: 'label' in owner ? { label_key: { ...owner, key } } : { cameraId_key: { ...owner, key } },
          create: { ...owner, key, ...content },
          update: content,
        });
      }
      // No value is recorded, since a template pushed later may declare any of them secret.
      const detail = { for: 'label' in owner ? 'label' : 'camera', set: set.map(({ key }) => key), unset };
      await this.audit.record(actor, { action: 'variable.change', subject, detail }, transaction);
    });

    const cameras = 'label' in owner ? await this.groupSize(label) : 1;
    return { ...(await this.list({ camera, label: change.label })), cameras };
  }

  private groupSize(label: string): Promise<number> {
    const [key = '', ...value] = label.split('=');
    return this.db.camera.count({ where: { labels: { path: [key], equals: value.join('=') } } });
  }
}
