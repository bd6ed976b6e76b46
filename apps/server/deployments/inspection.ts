import type { Drift } from '#contracts';
import type { Probe } from '../cameras/camera-links.ts';
import type { Delivery } from './delivery.ts';
import { planDeployment, type DeploymentPlan } from './deployment-plan.ts';
import type { Desired } from './desired-state.ts';
import { assertOneRunner } from './placement.ts';
import { assertManageable, type Reported } from './reported-state.ts';

export interface Inspection {
  reported: Reported;
  plan: DeploymentPlan;
}

/** Reads a probed camera's files and plans against them. It writes nothing. */
export async function inspect(delivery: Delivery, probe: Probe, desired: Desired): Promise<Inspection> {
  assertManageable(probe.camera);
  assertOneRunner(desired.owned.length > 0 ? probe.camera : { ...probe.camera, heldBy: null });
  const reported = await delivery.read([...desired.files, ...desired.owned].map(({ path }) => path));
  const plan = planDeployment(desired, reported, {
    supportedVersion: probe.taskVersion,
    capabilities: probe.identity.capabilities,
    serverTypes: probe.identity.serverTypes,
  });
  // The right files may lie there while the agent's heartbeat tells that it runs others.
  plan.needsReload ||= (probe.camera.drift as Drift[]).some(
    (drift) => 'source' in drift && drift.kind !== 'unknown',
  );
  if (!plan.refusal) await delivery.assertWritable(reported);
  return { reported, plan };
}
