import type { CameraFacts, Inputs, TypedValue, UsedInputs } from '../../../templates/index.ts';

/**
 * Turns the record of a rendering back into its inputs. `facts` only stand in for those that it did not read.
 * The record does not say which values were secret, and the bytes do not depend on it.
 */
export function inputsFrom(used: UsedInputs, facts: CameraFacts): Inputs {
  const entriesUnder = <Type>(prefix: string): [string, Type | undefined][] =>
    Object.entries(used)
      .filter(([name, json]) => name.startsWith(prefix) && json !== 'unusable')
      .map(([name, json]) => [name.slice(prefix.length), (JSON.parse(json) as Type | null) ?? undefined]);
  const plain = entriesUnder<unknown>('camera.').filter(([name]) => !name.startsWith('labels.'));
  const camera: CameraFacts = { ...facts, labels: {}, ...Object.fromEntries(plain) };
  for (const [key, value] of entriesUnder<string>('camera.labels.')) {
    if (value !== undefined) camera.labels[key] = value;
  }
  const values = entriesUnder<TypedValue>('vars.').flatMap(([key, value]) =>
    value === undefined ? [] : [[key, { value, secret: false }] as const],
  );
  return { camera, values: new Map(values) };
}
