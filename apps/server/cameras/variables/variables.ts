import { Injectable } from '@nestjs/common';
import type {
  VariableChange,
  VariableHistory,
  VariableHistoryQuery,
  VariableList,
  VariableQuery,
} from '#contracts';
import { compareNames } from '#contracts/name-order';
import { Audit, type Actor } from '../../access/index.ts';
import { Database, Problem, Secrets } from '../../platform/index.ts';
import { CameraSelection } from '../camera-selection.ts';
import { groupsOf } from './precedence.ts';
import { namesSecret } from './secret-names.ts';
import { VariableStore } from './variable-store.ts';

/** Sets, unsets and lists values for an operator. */
@Injectable()
export class Variables {
  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
    private readonly cameras: CameraSelection,
    private readonly store: VariableStore,
    private readonly audit: Audit,
  ) {}

  async list(actor: Actor, { camera, label }: VariableQuery): Promise<VariableList> {
    const cameraId = camera === undefined ? undefined : (await this.cameras.named(actor, camera)).id;
    const declared = await this.store.declaredSecret();
    const rows = await this.db.variable.findMany({
      where: { cameraId, label },
      include: { camera: { select: { name: true } } },
    });
    rows.sort(
      (a, b) =>
        Number(a.label === null) - Number(b.label === null) ||
        compareNames(a.label ?? a.camera?.name ?? '', b.label ?? b.camera?.name ?? '') ||
        compareNames(a.key, b.key),
    );
    const items = rows.map((row) => {
      const secret = row.secret || declared.has(row.key) || namesSecret(row.key);
      const value = secret ? null : this.secrets.unseal(row.sealedValue);
      return { camera: row.camera?.name ?? null, label: row.label, key: row.key, value, secret };
    });
    return { items };
  }

  async history(
    actor: Actor,
    { camera: name, label, key, before, limit }: VariableHistoryQuery,
  ): Promise<VariableHistory> {
    const camera = name === undefined ? undefined : await this.cameras.named(actor, name);
    const OR = camera && [{ cameraId: camera.id }, { label: { in: groupsOf(camera) } }];
    const declared = await this.store.declaredSecret();
    const rows = await this.db.variableEdit.findMany({
      where: { OR, label, key, id: { lt: before } },
      include: { camera: { select: { name: true } } },
      orderBy: { id: 'desc' },
      take: limit,
    });
    const items = rows.map(
      ({ id, actor, sealedBefore, sealedAfter, ...row }): VariableHistory['items'][number] => {
        const secret = row.secret || declared.has(row.key) || namesSecret(row.key);
        const shown = (sealed: string | null): string | null =>
          secret || sealed === null ? null : this.secrets.unseal(sealed);
        return {
          id,
          time: row.time.toISOString(),
          actor,
          camera: row.camera?.name ?? null,
          label: row.label,
          key: row.key,
          action: sealedBefore === null ? 'added' : sealedAfter === null ? 'removed' : 'changed',
          before: shown(sealedBefore),
          after: shown(sealedAfter),
          secret,
        };
      },
    );
    return { items };
  }

  async change(actor: Actor, { camera, label, set, unset, secret }: VariableChange): Promise<void> {
    const owner = {
      cameraId: camera === undefined ? null : (await this.cameras.named(actor, camera)).id,
      label: label ?? null,
    };
    const subject = camera ?? label ?? '';
    const values = new Map([
      ...unset.map((key) => [key, null] as const),
      ...set.map(({ key, value }) => [key, value] as const),
    ]);
    const edits = [...values].map(([key, value]) => ({
      ...owner,
      key,
      value,
      secret: secret && value !== null,
    }));

    await this.db.$transaction(async (transaction) => {
      const present = await transaction.variable.findMany({ where: { ...owner, key: { in: unset } } });
      const absent = unset.find((key) => !present.some((row) => row.key === key));
      if (absent !== undefined)
        throw new Problem(404, `${absent} is not set for ${subject}. Nothing was changed.`);
      // A value that is unset and set in one request is a new one, and no longer secret.
      const renewed = edits.filter(({ key, value }) => value !== null && unset.includes(key));
      if (renewed.length > 0)
        await this.store.write(
          actor.name,
          renewed.map((edit) => ({ ...edit, value: null })),
          transaction,
        );
      await this.store.write(actor.name, edits, transaction);
      // No value is recorded, since a template pushed later may declare any of them secret.
      const detail = {
        for: camera === undefined ? 'label' : 'camera',
        set: set.map(({ key }) => key),
        unset,
      };
      await this.audit.record(actor, { action: 'variable.change', subject, detail }, transaction);
    });
  }
}
