import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import type { HealthFinding } from '#contracts';
import { MOVED_ON_BY } from '../../deployments/index.ts';
import { LogStore } from '../../logs/index.ts';
import { Database, type Reach } from '../../platform/index.ts';
import { lockTemplate } from '../membership.ts';
import type { StoredRollout } from '../stored-rollout.ts';
import { CameraVisits } from './camera-visits.ts';
import { logKinds, type LogKind } from './signs.ts';
import type { Logged, Observation } from './verdict.ts';

const VISITS_AT_ONCE = 64;
const CAMERAS_PER_QUERY = 500;
const DAY_MS = 86_400_000;
/** Stamps are in whole seconds, by a clock that may be a little slow, so a line from after can seem to be from before. */
const CLOCK_SLACK_MS = 6000;
/** A deployment ends a little after its camera has loaded the files, and the first lines are the most telling. */
const LOADED_BEFORE_MS = 400;
const NOTHING: Logged = { errors: 0, failedProcesses: 0, firings: 0, entries: 0 };

export interface ChangedCamera {
  cameraId: string;
  name: string;
  wave: number;
  deploymentId: number;
  upgraded: boolean;
  failedTries: number;
  createdAt: Date;
  finishedAt: Date;
  reach: Reach;
  contactedAt: Date | null;
  finding: HealthFinding | null;
  checkedAt: Date | null;
}

/** Gathers what there is to know of the cameras that a rollout has changed. */
@Injectable()
export class Observations {
  constructor(
    private readonly db: Database,
    private readonly visits: CameraVisits,
    private readonly store: LogStore,
  ) {}

  /** Those that still hold the change, in turns from each wave, so that the first of them are a fair sample. */
  changedCameras(rolloutId: number): Promise<ChangedCamera[]> {
    return this.db.$queryRaw`
      SELECT rc."cameraId", c.name, rc.wave, d.id AS "deploymentId", d."createdAt", d."finishedAt",
        d."previousVersionId" IS NOT NULL AND d."versionId" IS NOT NULL AS upgraded,
        greatest(0, d.claims + rc.releases - 2) AS "failedTries", c.reach, c."contactedAt", rc.finding, rc."checkedAt"
      FROM "RolloutCamera" rc JOIN "Deployment" d ON d.id = rc."deploymentId" JOIN "Camera" c ON c.id = rc."cameraId"
      WHERE rc."rolloutId" = ${rolloutId} AND d.state = 'succeeded' AND d.changed AND NOT d.undone
        AND ${MOVED_ON_BY} IS NULL
      ORDER BY row_number() OVER (PARTITION BY rc.wave ORDER BY rc.position), rc.wave DESC`;
  }

  /**
   * Visits the cameras, and stores what it finds. Returns those that it visited, as they then stand.
   * It begins no further visit once `isEnough` holds for those in trouble, each of which costs its timeouts.
   */
  async check(
    { id, template, templateId }: StoredRollout,
    cameras: readonly ChangedCamera[],
    isEnough: (troubled: readonly ChangedCamera[]) => boolean = () => false,
  ): Promise<ChangedCamera[]> {
    const kinds = await this.logKinds(cameras);
    const findings = new Map<string, HealthFinding>();
    const troubled: ChangedCamera[] = [];
    await pLimit(VISITS_AT_ONCE).map(cameras, async (camera) => {
      if (isEnough(troubled)) return;
      const finding = await this.visits.visit(
        camera.cameraId,
        template,
        kinds.get(camera.cameraId) ?? 'none',
      );
      if (finding !== null) findings.set(camera.cameraId, finding);
      if (finding !== null && finding !== 'healthy') troubled.push(camera);
    });
    const reached = cameras.filter(({ cameraId }) => findings.get(cameraId) === 'healthy');
    const since = reached.map(({ cameraId, finishedAt }) => ({ cameraId, since: finishedAt }));
    for (const cameraId of await this.store.activity.restarted(since)) findings.set(cameraId, 'restarted');
    await this.db.$transaction(async (transaction) => {
      await lockTemplate(transaction, templateId);
      await transaction.$executeRaw`
        UPDATE "RolloutCamera" SET "checkedAt" = now(),
          finding = ${JSON.stringify(Object.fromEntries(findings))}::jsonb ->> "cameraId"::text
        WHERE "rolloutId" = ${id} AND "cameraId" = ANY(${[...findings.keys()]}::uuid[])`;
    });
    // A newer rollout may have moved some of them on meanwhile.
    return (await this.changedCameras(id)).filter(({ cameraId }) => findings.has(cameraId));
  }

  /** Adds what each has logged since its change, and in as long a time before. */
  async withLogs(
    cameras: readonly ChangedCamera[],
  ): Promise<(ChangedCamera & Observation & { seconds: number })[]> {
    const kinds = await this.logKinds(cameras);
    const now = Date.now();
    const windows = cameras.map(({ cameraId, createdAt, finishedAt }) => {
      const loadedAt = Math.floor((finishedAt.getTime() - LOADED_BEFORE_MS) / 1000) * 1000;
      const from = Math.max(loadedAt, now - DAY_MS);
      const lengthMs = now - from;
      // Both earlier stretches must end before the change, however long ago that was.
      const daysBack = Math.ceil((now - createdAt.getTime()) / DAY_MS);
      const starts = [from, createdAt.getTime() - CLOCK_SLACK_MS - lengthMs, from - daysBack * DAY_MS];
      return {
        lengthMs,
        stretches: starts.map((start) => ({
          cameraId,
          from: new Date(start),
          to: new Date(start + lengthMs),
        })),
      };
    });
    const logged: Logged[] = [];
    for (let start = 0; start < windows.length; start += CAMERAS_PER_QUERY) {
      const part = windows.slice(start, start + CAMERAS_PER_QUERY);
      logged.push(...(await this.store.activity.between(part.flatMap(({ stretches }) => stretches))));
    }
    return cameras.map((camera, index) => {
      const [after = NOTHING, before = NOTHING, dayBefore = NOTHING] = logged.slice(index * 3, index * 3 + 3);
      const seconds = Math.round((windows[index]?.lengthMs ?? 0) / 1000);
      return { ...camera, log: kinds.get(camera.cameraId) ?? 'none', after, before, dayBefore, seconds };
    });
  }

  private logKinds(cameras: readonly ChangedCamera[]): Promise<Map<string, LogKind>> {
    const first = cameras.reduce(
      (least, { createdAt }) => (createdAt < least ? createdAt : least),
      new Date(),
    );
    return logKinds(
      this.db,
      cameras.map(({ cameraId }) => cameraId),
      first,
    );
  }
}
