import { setFor, type SetValue, type StoredValues } from '../cameras/index.ts';
import type { Camera } from '../platform/index.ts';
import { bind, type Binding } from './binding.ts';
import { factsOf, type CameraFacts } from './camera-facts.ts';
import type { CompiledBundle } from './compile.ts';

/** All that a rendering reads besides its template. A rollout stores this for each camera. */
export interface RenderValues {
  camera: CameraFacts;
  values: SetValue[];
  secretKeys: string[];
}

/** By names such as `vars.server` and `camera.labels.site`. The same inputs render the same files. */
export type UsedInputs = Record<string, string>;

/** With `keys`, only those variables. */
export function renderValuesOf(
  camera: Camera,
  stored: StoredValues,
  keys?: ReadonlySet<string>,
): RenderValues {
  const isWanted = (key: string): boolean => keys?.has(key) ?? true;
  return {
    camera: factsOf(camera),
    values: setFor(camera, stored).filter(({ key }) => isWanted(key)),
    secretKeys: [...stored.secretKeys].filter(isWanted),
  };
}

/** What only the device can tell may have been unknown when the values were fixed. */
export function withLearntFacts(fixed: RenderValues, camera: Camera): RenderValues {
  const { serial, model, firmware } = factsOf(camera);
  const facts = fixed.camera;
  const learnt = {
    serial: facts.serial ?? serial,
    model: facts.model ?? model,
    firmware: facts.firmware ?? firmware,
  };
  return { ...fixed, camera: { ...facts, ...learnt } };
}

export function bindAll({ variables }: CompiledBundle, { values, secretKeys }: RenderValues): Binding[] {
  const secret = new Set(secretKeys);
  return variables.map((variable) => bind(variable, values, secret));
}

export function inputsOf(compiled: CompiledBundle, values: RenderValues): UsedInputs {
  const { camera } = values;
  const factOf = (name: string): unknown =>
    name.startsWith('labels.')
      ? camera.labels[name.slice('labels.'.length)]
      : camera[name as keyof CameraFacts];
  return Object.fromEntries([
    ...bindAll(compiled, values).map(({ shown, value }): [string, string] => [
      `vars.${shown.key}`,
      shown.problem === null ? JSON.stringify(value ?? null) : 'unusable',
    ]),
    ...compiled.facts.map((name): [string, string] => [
      `camera.${name}`,
      JSON.stringify(factOf(name) ?? null),
    ]),
  ]);
}
