import type { Probe } from '../cameras/camera-links.ts';
import type { Delivery } from './delivery.ts';
import { planDeployment, type DeploymentPlan } from './deployment-plan.ts';
import type { Desired } from './desired-state.ts';
import { assertManageable, type Reported } from './reported-state.ts';

export interface Inspection {
  reported: Reported;
  plan: DeploymentPlan;
}

/** Reads a probed camera's files and plans against them. It writes nothing. */
export async function inspect(delivery: Delivery, probe: Probe, desired: Desired): Promise<Inspection> {
  assertManageable(probe.camera);
  const reported = await delivery.read([...desired.files, ...desired.owned].map(({ path }) => path));
  const plan = planDeployment(desired, reported, {
    supportedVersion: probe.taskVersion,
    capabilities: probe.identity.capabilities,
  });
  if (!plan.refusal) await delivery.assertWritable(reported);
  return { reported, plan };
}
