import type { Drift } from '#contracts';
import { Problem, type Camera } from '../../../platform/index.ts';
import type { UsedInputs } from '../../../templates/index.ts';

export interface Lineage {
  camera: string;
  template: string;
  held: number;
  latest: number;
  /** Whether the latest version is just what would be stored. */
  isKept: boolean;
}

/** Refuses a version that would drop later ones' changes or, if that is forced, warns of it. */
export function lineageWarnings(
  { camera, template, held, latest, isKept }: Lineage,
  force: boolean,
): string[] {
  if (isKept) {
    throw new Problem(409, `${template} version ${latest} has this edit already. Roll it out to ${camera}.`, {
      command: `camfleet rollout start ${template} --camera ${camera}`,
    });
  }
  if (latest === held) return [];
  const dropped = `the changes of ${latest === held + 1 ? `version ${latest}` : `versions ${held + 1} to ${latest}`}`;
  if (force) return [`The new version lacks ${dropped}. Compare versions ${held} and ${latest} to see them.`];
  throw new Problem(
    409,
    `${camera} holds ${template} version ${held}, so a new version with its edit would lack ${dropped}. Make the edit in the latest version, or keep it anyway, without them.`,
    { needs: 'force' },
  );
}

/** What may happen between now and the end of the rollout that brings the new version to the camera. */
export function rolloutWarnings(
  { name, driftPolicy }: Pick<Camera, 'name' | 'driftPolicy'>,
  inputs: { deployed: UsedInputs; today: UsedInputs },
  otherDrift: readonly Drift[],
): string[] {
  const warnings: string[] = [];
  const changed = Object.keys(inputs.today).filter((key) => inputs.today[key] !== inputs.deployed[key]);
  if (changed.length > 0)
    warnings.push(
      `A rollout uses current values. Changed since the deployment to ${name}: ${changed.join(', ')}.`,
    );
  for (const { path } of otherDrift.filter(({ kind }) => kind === 'edited')) {
    warnings.push(
      `${path} was edited on ${name} too. That edit is not kept, and a rollout overwrites it. Make it in the template first.`,
    );
  }
  if (driftPolicy === 'repair')
    warnings.push(
      `${name} has the drift policy repair, which may undo the edit there until the new version is rolled out to it.`,
    );
  return warnings;
}
