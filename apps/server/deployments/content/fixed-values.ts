import { Injectable } from '@nestjs/common';
import { groupsOf, VariableStore, type SetValue } from '../../cameras/index.ts';
import { Secrets, type Camera, type Transaction } from '../../platform/index.ts';
import { renderValuesOf, VersionCache, withLearntFacts, type RenderValues } from '../../templates/index.ts';
import type { Source } from './content.ts';

/** Takes down the values that cameras are to get, so that no later change can slip in. */
@Injectable()
export class FixedValues {
  constructor(
    private readonly store: VariableStore,
    private readonly versions: VersionCache,
    private readonly secrets: Secrets,
  ) {}

  /**
   * Current values by camera id: those that the version uses, or all of them without one.
   * The groups in `sealedGroups` keep the values that they had then.
   */
  async fix(
    db: Transaction,
    cameras: readonly Camera[],
    versionId: string | null,
    sealedGroups: string | null = null,
  ): Promise<Map<string, Source>> {
    const keys = versionId === null ? undefined : await this.keysOf(db, versionId);
    const stored = await this.store.valuesFor(keys?.size === 0 ? [] : cameras, db);
    const groups = JSON.parse(sealedGroups ? this.secrets.unseal(sealedGroups) : '[]') as [
      string,
      SetValue[],
    ][];
    for (const [group, values] of groups) stored.byGroup.set(group, values);
    return new Map(
      cameras.map((camera) => {
        const sealedValues = this.secrets.seal(JSON.stringify(renderValuesOf(camera, stored, keys)));
        return [camera.id, { kind: 'values', sealedValues }];
      }),
    );
  }

  /** For cameras that come later: the values of these cameras' groups, and of every group that has any. */
  async fixGroups(db: Transaction, cameras: readonly Camera[], versionId: string): Promise<string> {
    const keys = await this.keysOf(db, versionId);
    const groups = new Map(cameras.flatMap(groupsOf).map((group): [string, SetValue[]] => [group, []]));
    for (const value of await this.store.groupValues(db)) {
      const group = value.label ?? '';
      if (keys.has(value.key)) groups.set(group, [...(groups.get(group) ?? []), value]);
    }
    return this.secrets.seal(JSON.stringify([...groups]));
  }

  open(source: Source | null, camera: Camera): RenderValues | undefined {
    if (source?.kind !== 'values') return undefined;
    return withLearntFacts(JSON.parse(this.secrets.unseal(source.sealedValues)) as RenderValues, camera);
  }

  private async keysOf(db: Transaction, id: string): Promise<Set<string>> {
    const version = await db.templateVersion.findUniqueOrThrow({ where: { id } });
    return new Set(this.versions.compiled(version).variables.map(({ key }) => key));
  }
}
