import type { CameraFiles } from '#camera-client';
import type { CameraLink, Probe } from '../cameras/camera-links.ts';
import { planDeployment, type DeploymentPlan } from './deployment-plan.ts';
import { FLASH, type Desired } from './desired-state.ts';
import { Refusal } from './failure.ts';
import { assertManageable, readReported, type Reported } from './reported-state.ts';

export interface Inspection {
  /** Stays open until the link closes. */
  files: CameraFiles;
  reported: Reported;
  plan: DeploymentPlan;
}

/** Reads a probed camera's files and plans against them. It writes nothing. */
export async function inspect(
  { device, taskDir }: CameraLink,
  probe: Probe,
  desired: Desired,
): Promise<Inspection> {
  assertManageable(probe.camera);
  const files = await device.openFiles();
  const paths = [...desired.files, ...desired.owned].map(({ path }) => path);
  const reported = await readReported(files, taskDir, paths);
  // In a confined login the folder could be made, the reload would be logged, and nothing would ever run.
  if (!reported.hasTaskDir && probe.camera.runner === 'firmware' && !(await files.list(FLASH))) {
    throw new Refusal(
      'no-task-folder',
      `The file server shows no ${taskDir}. Log in as root, whose paths start at /.`,
    );
  }
  const plan = planDeployment(desired, reported, {
    supportedVersion: probe.taskVersion,
    capabilities: probe.identity.capabilities,
  });
  return { files, reported, plan };
}
