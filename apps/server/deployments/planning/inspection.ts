import type { Drift } from '#contracts';
import type { Probe } from '../../cameras/index.ts';
import {
  assertOneRunner,
  assertSameDevice,
  Refusal,
  type CameraSession,
  type ReportedFiles,
} from '../../drivers/index.ts';
import { sha256 } from '../../platform/index.ts';
import { planDeployment, type DeploymentPlan } from './deployment-plan.ts';
import type { Desired } from './desired.ts';

export interface Inspection {
  reported: ReportedFiles;
  /** What the plan is for: all of its files have their bytes. */
  desired: Desired;
  plan: DeploymentPlan;
}

function withCamerasCopies(desired: Desired, { files }: ReportedFiles): Desired {
  const copies = desired.unkept.map(({ sha256: deployed, ...file }) => {
    const bytes = files.get(file.path);
    if (bytes && sha256(bytes) === deployed) return { ...file, bytes };
    throw new Refusal(
      'not-kept',
      `The deployed bytes of ${file.path} were not kept. A rollout of ${file.template} renders it with current values.`,
    );
  });
  return { ...desired, files: [...desired.files, ...copies], unkept: [] };
}

/**
 * Reads a probed camera's files and plans against them. It writes nothing.
 * `leaving` are files that a former runner will have dropped by then.
 */
export async function inspect(
  session: CameraSession,
  probe: Probe,
  wanted: Desired,
  leaving: readonly string[] = [],
): Promise<Inspection> {
  assertSameDevice(probe.camera);
  assertOneRunner({ ...probe.camera, heldBy: null });
  const read = await session.read(
    [...wanted.files, ...wanted.unkept, ...wanted.owned, ...wanted.others].map(({ path }) => path),
  );
  const reported = { ...read, files: new Map([...read.files].filter(([path]) => !leaving.includes(path))) };
  const planFor = (choice: Desired): Inspection => {
    const desired = withCamerasCopies(choice, reported);
    const plan = planDeployment(desired, reported, {
      supportedVersion: probe.taskVersion,
      capabilities: probe.identity.capabilities,
      serverTypes: probe.identity.serverTypes,
    });
    return plan.refusal && choice.fallback ? planFor(choice.fallback) : { reported, desired, plan };
  };
  const inspection = planFor(wanted);
  // The right files may lie there while the runner has others loaded.
  inspection.plan.needsReload ||=
    leaving.length > 0 ||
    probe.camera.repairHeld === 'abandoned' ||
    (probe.camera.drift as Drift[]).some((drift) => 'source' in drift && drift.kind !== 'unknown');
  if (!inspection.plan.refusal) await session.assertWritable(reported);
  return inspection;
}
