import { Injectable } from '@nestjs/common';
import {
  statusesOf,
  WRONG_CLOCK_SECONDS,
  type CameraFlag,
  type CameraStatus,
  type CameraView,
} from '#contracts';
import {
  coveringCameras,
  shownTemplates,
  stateOf,
  type BriefCamera,
  type HeldTemplate,
} from '../../cameras/index.ts';
import { HeldTemplates } from '../../deployments/index.ts';
import { Database, Prisma } from '../../platform/index.ts';

/** What other features know of a camera, and which its status depends on. */
export interface Overview {
  held: HeldTemplate[];
  flags: CameraFlag[];
  /** By a probe, or by its agent's heartbeat. */
  lastSeenAt: Date | null;
}

interface Joined {
  id: string;
  agentSeenAt: Date | null;
  agentClockOffset: number | null;
  failing: boolean | null;
}

/** A deployment that its rollout withdrew says nothing of the camera's files, and neither does work on its agent. */
const JOINED = Prisma.sql`
  SELECT c.id, a."seenAt" AS "agentSeenAt", CASE WHEN a.online THEN a."clockOffsetSeconds" END AS "agentClockOffset",
    (SELECT d.state <> 'succeeded' FROM "Deployment" d
     WHERE d."cameraId" = c.id AND d.kind = 'files' AND d.state IN ('succeeded', 'failed', 'refused', 'stranded')
       AND d.cause IS DISTINCT FROM 'withdrawn' ORDER BY d.id DESC LIMIT 1) AS failing
  FROM "Camera" c LEFT JOIN "Agent" a ON a."cameraId" = c.id `;

function flagsOf({ clockOffsetSeconds }: BriefCamera, joined: Joined | undefined): CameraFlag[] {
  const flags: CameraFlag[] = joined?.failing ? ['failing'] : [];
  const isOff = (seconds: number | null = null): boolean => Math.abs(seconds ?? 0) > WRONG_CLOCK_SECONDS;
  return isOff(clockOffsetSeconds) || isOff(joined?.agentClockOffset) ? [...flags, 'clock'] : flags;
}

export function statusOf(camera: BriefCamera & Overview): CameraStatus {
  const state = stateOf(camera);
  const outdated = camera.held.filter((template) => template.outdated);
  return statusesOf({ state, flags: camera.flags, outdated })[0] ?? state;
}

/** The fields that say how a camera is. Every list, page and export takes them from here, so that they agree. */
export function statusFields(
  camera: BriefCamera & Overview,
): Pick<CameraView, 'status' | 'state' | 'flags' | 'templates' | 'outdated'> {
  return {
    status: statusOf(camera),
    state: stateOf(camera),
    flags: camera.flags,
    ...shownTemplates(camera.held),
  };
}

/** Joins cameras with their templates, their agents and their last deployments. */
@Injectable()
export class CameraOverviews {
  constructor(
    private readonly db: Database,
    private readonly templates: HeldTemplates,
  ) {}

  async addTo<Row extends BriefCamera>(cameras: readonly Row[]): Promise<(Row & Overview)[]> {
    const [held, rows] = await Promise.all([
      this.templates.byCamera(cameras),
      this.db.readMany<Joined>(Prisma.sql`${JOINED} WHERE ${coveringCameras(Prisma.sql`c.id`, cameras)}`),
    ]);
    const byId = new Map(rows.map((row) => [row.id, row]));
    return cameras.map((camera) => {
      const joined = byId.get(camera.id);
      const agentSeenAt = joined?.agentSeenAt;
      const lastSeenAt =
        agentSeenAt && agentSeenAt > (camera.seenAt ?? new Date(0)) ? agentSeenAt : camera.seenAt;
      return Object.assign(camera, {
        held: held.get(camera.id) ?? [],
        flags: flagsOf(camera, joined),
        lastSeenAt,
      });
    });
  }
}
