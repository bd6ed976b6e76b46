import { join } from 'node:path';
import { expect } from 'vitest';
import { launch, PROJECT } from '../../../../e2e/testing/programs.ts';
import { build } from '../../testing/device.ts';
import type { TargetName } from '../build/targets.ts';

/** For a cold toolchain on a busy machine. */
export const BUILD_DEADLINE_MS = 15 * 60_000;

/** The oldest processor of each kind, so that a later instruction is a crash. */
export const RUNNERS: Record<TargetName, string[]> = {
  armv5: ['qemu-arm', '-cpu', 'arm926'],
  armv7: ['qemu-arm', '-cpu', 'cortex-a8'],
  aarch64: ['qemu-aarch64', '-cpu', 'cortex-a53'],
  x86_64: [],
};

/** The ARM target that is tested. Set the variable to test another. */
export const ARM = (process.env.STATIC_ARM_TARGET ?? 'armv5') as TargetName;

export const binaryOf = (target: TargetName) => join(PROJECT, `dist-static/camfleet-edge-${target}`);

/** Builds both tested targets, which share the two cores better than one at a time. */
export async function buildStatic() {
  const script = ['--import', 'tsx', 'apps/edge/static/build/main.ts', 'x86_64', ARM];
  const { code, stderr } = await launch(process.execPath, script, { cwd: PROJECT }).finished;
  expect(code, stderr).toBe(0);
}

/** `device()` runs that binary until the returned function is called. */
export function useBuild(target: TargetName) {
  const usual = { ...build };
  Object.assign(build, { file: binaryOf(target), runner: RUNNERS[target] });
  return () => void Object.assign(build, usual);
}
