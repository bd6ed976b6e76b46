import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { CameraError } from '#camera-client';
import { planOf, type CameraPlan, type Plan, type PlanRequest } from '#contracts';
import type { Actor } from '../../access/index.ts';
import { Drivers, Refusal } from '../../drivers/index.ts';
import { Problem, type Camera } from '../../platform/index.ts';
import { fileDiff, maskSecrets } from '../../templates/index.ts';
import { RunnerChanges } from '../execution/runner-change.ts';
import { DesiredState, type AssignmentChange } from './desired-state.ts';
import { inspect } from './inspection.ts';
import { Targets } from './targets.ts';

/** Each camera is read while the request waits. The CLI asks for a large fleet in parts. */
const MAX_CAMERAS = 500;
const CONCURRENCY = 64;

/** Shows what a deployment would do, by taking its first step and no other. */
@Injectable()
export class Planner {
  private readonly limit = pLimit(CONCURRENCY);

  constructor(
    private readonly targets: Targets,
    private readonly drivers: Drivers,
    private readonly desiredState: DesiredState,
    private readonly runnerChanges: RunnerChanges,
  ) {}

  async plan(actor: Actor, request: PlanRequest): Promise<Plan> {
    const { change, cameras } = await this.targets.resolve(actor, request);
    if (cameras.length > MAX_CAMERAS) {
      throw new Problem(
        422,
        `One plan covers at most ${MAX_CAMERAS} cameras, and these are ${cameras.length}.`,
      );
    }
    return planOf(await this.limit.map(cameras, (camera) => this.planFor(camera, change)));
  }

  private async planFor(camera: Camera, change: AssignmentChange): Promise<CameraPlan> {
    const { name } = camera;
    try {
      const ordered = await this.desiredState.of(camera, change);
      const { desired, change: runnerChange } = await this.runnerChanges.prepare(camera, ordered, {});
      const leaving = runnerChange?.former.changes.map(({ path }) => path);
      const { plan } = await this.drivers.visit(camera, {}, async (session) =>
        inspect(session, await session.probe(), desired, leaving),
      );
      const mask = (text: string): string => maskSecrets(text, desired.secrets);
      const isOurs = (path: string): boolean => desired.owned.some((file) => file.path === path);
      return {
        name,
        outcome: plan.refusal ? 'refused' : plan.needsReload ? 'change' : 'unchanged',
        reason: plan.refusal && mask(plan.refusal.message),
        slots: plan.slots,
        files: plan.changes.map(({ path, before, after }) => ({
          path,
          action: after ? (before ? 'replace' : 'add') : 'remove',
          // A file that is not ours may hold secrets that we cannot know to mask.
          diff: fileDiff(path, isOurs(path) ? before : null, after, desired.secrets),
        })),
        findings: plan.findings.map((finding) => ({
          ...finding,
          message: mask(finding.message),
          cure: finding.cure && mask(finding.cure),
        })),
      };
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof CameraError)) throw error;
      const outcome = error instanceof Refusal ? 'refused' : 'unreadable';
      return { name, outcome, reason: error.message, slots: null, files: [], findings: [] };
    }
  }
}
