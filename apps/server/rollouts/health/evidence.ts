import { Injectable } from '@nestjs/common';
import type { CameraEvidence, RolloutEvidence } from '#contracts';
import { byName, compareNames } from '#contracts/name-order';
import { Audit, type Actor } from '../../access/index.ts';
import { FileContents, pathOf, type Content, type ContentChange } from '../../deployments/index.ts';
import { taskDirOf } from '../../drivers/index.ts';
import { Database } from '../../platform/index.ts';
import { fileDiff } from '../../templates/index.ts';
import { rolloutNumbered } from '../stored-rollout.ts';
import { Observations, type ChangedCamera } from './observations.ts';
import { CAN_SHOW, coverageOf } from './signs.ts';
import type { Logged, Observation } from './verdict.ts';

const MAX_CAMERAS = 500;
/** Each of them is contacted while the request waits. */
const MAX_TROUBLED_VISITS = 64;
const MAX_GROUPS = 10;

function isInTrouble({ reach, finding }: ChangedCamera): boolean {
  return reach === 'offline' || reach === 'denied' || (finding !== null && finding !== 'healthy');
}

function sample(cameras: readonly ChangedCamera[]): ChangedCamera[] {
  const troubleFirst = (a: ChangedCamera, b: ChangedCamera): number =>
    Number(isInTrouble(b)) - Number(isInTrouble(a));
  return cameras
    .toSorted(troubleFirst)
    .slice(0, MAX_CAMERAS)
    .sort((a, b) => troubleFirst(a, b) || byName(a, b));
}

function evidenceOf(camera: ChangedCamera & Observation & { seconds: number }): CameraEvidence {
  const { name, wave, seconds, finding, failedTries } = camera;
  // The gate cannot judge the firings of a first installation, but a person wants to see them.
  const ability = { log: camera.log, upgraded: true };
  const shown = (logged: Logged): Omit<CameraEvidence['after'], 'reachable'> => ({
    firings: CAN_SHOW.firings(ability) ? logged.firings : null,
    errors: CAN_SHOW.errors(ability) ? logged.errors : null,
    failedProcesses: CAN_SHOW.failedProcesses(ability) ? logged.failedProcesses : null,
  });
  return {
    name,
    wave,
    changedAt: camera.finishedAt.toISOString(),
    before: { ...shown(camera.before), failedTries },
    after: { ...shown(camera.after), reachable: camera.reach === 'online' },
    seconds,
    contactedAt: camera.contactedAt?.toISOString() ?? null,
    finding,
    checkedAt: camera.checkedAt?.toISOString() ?? null,
  };
}

/** What a person needs to approve the next wave: what changed, and how the changed cameras have done since. */
@Injectable()
export class Evidence {
  constructor(
    private readonly db: Database,
    private readonly observations: Observations,
    private readonly contents: FileContents,
    private readonly audit: Audit,
  ) {}

  /** From what is stored. */
  async of(id: number): Promise<RolloutEvidence> {
    const { checkpoint } = await rolloutNumbered(this.db, id);
    const changed = await this.observations.changedCameras(id);
    const cameras = await this.observations.withLogs(sample(changed));
    return {
      changed: changed.length,
      cameras: cameras.map(evidenceOf),
      signs: coverageOf(cameras),
      diffs: await this.diffs(cameras),
      verdict: checkpoint.verdict,
    };
  }

  /** Visits the cameras first. It gives no verdict, and does not affect the rollout. */
  async check(actor: Actor, id: number): Promise<RolloutEvidence> {
    const rollout = await rolloutNumbered(this.db, id);
    await this.audit.record(actor, {
      action: 'rollout.check',
      subject: rollout.template,
      detail: { rollout: id },
    });
    const cameras = sample(await this.observations.changedCameras(id));
    await this.observations.check(rollout, cameras, ({ length }) => length >= MAX_TROUBLED_VISITS);
    return this.of(id);
  }

  private async diffs(cameras: readonly ChangedCamera[]): Promise<RolloutEvidence['diffs']> {
    const deployments = await this.db.deployment.findMany({
      where: { id: { in: cameras.map(({ deploymentId }) => deploymentId) } },
      select: { change: true, camera: true },
    });
    const groups = new Map<string, { cameras: string[]; change: ContentChange; taskDir: string }>();
    for (const { camera, ...deployment } of deployments) {
      const change = deployment.change as ContentChange | null;
      if (!change) continue;
      const key = JSON.stringify([change.before?.files, change.after?.files]);
      const group = groups.get(key) ?? { cameras: [], change, taskDir: taskDirOf(camera) };
      group.cameras.push(camera.name);
      groups.set(key, group);
    }
    const largest = [...groups.values()]
      .sort((a, b) => b.cameras.length - a.cameras.length)
      .slice(0, MAX_GROUPS);
    return Promise.all(
      largest.map(async ({ cameras: names, change, taskDir }) => ({
        cameras: names.sort(compareNames),
        files: await this.filesOf(change, taskDir),
      })),
    );
  }

  /** Of the deployed files only: a file that was edited on a camera may hold secrets that we cannot know to mask. */
  private async filesOf(
    { before, after }: ContentChange,
    taskDir: string,
  ): Promise<RolloutEvidence['diffs'][number]['files']> {
    const hashesOf = (content: Content | null): Map<string, string> =>
      new Map(content?.files.map((file) => [pathOf(file, taskDir), file.sha256]));
    const [old, now] = [hashesOf(before), hashesOf(after)];
    const bytes = await this.contents.load([...old.values(), ...now.values()]);
    const secrets = [before, after].flatMap((content) => this.contents.secretsOf(content));
    return [...new Set([...now.keys(), ...old.keys()])]
      .filter((path) => old.get(path) !== now.get(path))
      .map((path) => {
        const [from = null, to = null] = [old, now].map((side) => bytes.get(side.get(path) ?? ''));
        const action = now.has(path) ? (old.has(path) ? 'replace' : 'add') : 'remove';
        return { path, action, diff: fileDiff(path, from, to, secrets) };
      });
  }
}
