import { Injectable } from '@nestjs/common';
import type { CameraVariables, EffectiveVariable } from '#contracts';
import { byName, compareNames } from '#contracts/name-order';
import type { Actor } from '../../access/index.ts';
import { CameraSelection, setFor, VariableStore } from '../../cameras/index.ts';
import { Database } from '../../platform/index.ts';
import { bind, Rendering, Templates } from '../../templates/index.ts';

/** Shows which values a camera's templates would get. */
@Injectable()
export class CameraVariableViews {
  constructor(
    private readonly db: Database,
    private readonly cameras: CameraSelection,
    private readonly templates: Templates,
    private readonly rendering: Rendering,
    private readonly store: VariableStore,
  ) {}

  /** Each value with its origin, for the templates that the camera holds, or for the latest version of one. */
  async of(actor: Actor, cameraName: string, templateName?: string): Promise<CameraVariables> {
    const camera = await this.cameras.named(actor, cameraName);
    const held =
      templateName === undefined
        ? await this.db.assignment.findMany({
            where: { cameraId: camera.id },
            include: { template: true, version: true },
          })
        : [await this.templates.resolve(templateName)];

    held.sort((a, b) => byName(a.template, b.template));
    const items: EffectiveVariable[] = [];
    for (const { template, version } of held) {
      const bindings = await this.rendering.bindings(camera, version);
      items.push(...bindings.map(({ shown }) => ({ ...shown, template: template.name })));
    }
    const values = templateName === undefined ? setFor(camera, await this.store.valuesFor([camera])) : [];
    for (const { key } of values) {
      if (items.some((item) => item.key === key)) continue;
      items.push({
        ...bind({ key, declaration: {}, required: false }, values, new Set()).shown,
        template: null,
      });
    }
    return { camera: camera.name, items: items.sort((a, b) => compareNames(a.key, b.key)) };
  }
}
