import { Injectable } from '@nestjs/common';
import type { ChangedVariables, VariableChange } from '#contracts';
import { compareNames } from '#contracts/name-order';
import type { Actor } from '../access/index.ts';
import { CameraSelection, exactTerm, groupsOf, Variables } from '../cameras/index.ts';
import { HeldTemplates } from '../deployments/index.ts';

/** Changes values, and tells which cameras that leaves outdated. */
@Injectable()
export class VariableChanges {
  constructor(
    private readonly variables: Variables,
    private readonly cameras: CameraSelection,
    private readonly held: HeldTemplates,
  ) {}

  async change(actor: Actor, change: VariableChange): Promise<ChangedVariables> {
    await this.variables.change(actor, change);
    const { camera: name, label = '', set, unset } = change;
    const one = name === undefined ? undefined : await this.cameras.named(actor, name);
    const cameras = one
      ? [one]
      : (await this.cameras.select(actor, {})).filter((camera) => groupsOf(camera).includes(label));
    const [key = '', ...value] = label.split('=');
    const owner = one ? exactTerm('name', one.name) : exactTerm(`label.${key}`, value.join('='));

    const inputs = new Set([...set.map((entry) => entry.key), ...unset].map((own) => `vars.${own}`));
    const held = await this.held.byCamera(cameras);
    const groups = new Map<string, ChangedVariables['outdated'][number]>();
    for (const camera of cameras) {
      for (const { name: template, version, outdated } of held.get(camera.id) ?? []) {
        if (
          !outdated ||
          (outdated.changed.length > 0 && !outdated.changed.some((input) => inputs.has(input)))
        )
          continue;
        const select = `${owner},template=${template}@${version},state=outdated`;
        const group = groups.get(select) ?? { template, version, cameras: [], select };
        group.cameras.push(camera.name);
        groups.set(select, group);
      }
    }
    const outdated = [...groups.values()].sort(
      (a, b) => compareNames(a.template, b.template) || a.version - b.version,
    );
    return {
      ...(await this.variables.list(actor, { camera: name, label: change.label })),
      cameras: cameras.length,
      outdated,
    };
  }
}
