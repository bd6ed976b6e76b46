import { Injectable } from '@nestjs/common';
import type { CameraList, CameraView } from '#contracts';
import type { Actor } from '../../access/index.ts';
import { CameraSelection, coveringCameras, settingsOf } from '../../cameras/index.ts';
import { Database, Prisma, Problem, type Agent, type Camera } from '../../platform/index.ts';
import { CameraOverviews, statusFields, type Overview } from './camera-overview.ts';

function timestamp(time: Date | null): string | null {
  return time?.toISOString() ?? null;
}

function viewOf(camera: Camera & Overview, agent: Agent | null = null): CameraView {
  return {
    id: camera.id,
    ...settingsOf(camera),
    ...statusFields(camera),
    reach: camera.reach,
    reachError: camera.reachError,
    sync: camera.sync,
    drift: camera.drift as CameraView['drift'],
    serial: camera.serial,
    unexpectedSerial: camera.unexpectedSerial,
    model: camera.model,
    firmware: camera.firmware,
    capabilities: camera.capabilities as CameraView['capabilities'],
    taskVersion: camera.taskVersion,
    clockOffsetSeconds: camera.clockOffsetSeconds,
    pins: camera.pins as CameraView['pins'],
    repairHeld: camera.repairHeld,
    agent: agent && {
      online: agent.online,
      version: agent.version,
      revoked: agent.sealedBrokerPassword === null,
      clockOffsetSeconds: agent.clockOffsetSeconds,
      files: agent.files as Record<string, string>,
      spooledRecords: agent.spooledRecords,
      seenAt: timestamp(agent.seenAt),
    },
    createdAt: camera.createdAt.toISOString(),
    contactedAt: timestamp(camera.contactedAt),
    seenAt: timestamp(camera.seenAt),
    driftCheckedAt: timestamp(camera.driftCheckedAt),
  };
}

/** Cameras as the API shows them. Each field is named here, so a new column shows only by choice. */
@Injectable()
export class CameraViews {
  constructor(
    private readonly db: Database,
    private readonly cameras: CameraSelection,
    private readonly overviews: CameraOverviews,
  ) {}

  async named(actor: Actor, name: string): Promise<CameraView> {
    return this.one(name, [await this.cameras.named(actor, name)]);
  }

  /** By id, since an edit may have renamed the camera or taken it out of the caller's scope. */
  async of({ id, name }: Pick<Camera, 'id' | 'name'>): Promise<CameraView> {
    return this.one(name, await this.db.camera.findMany({ where: { id } }));
  }

  async list(actor: Actor, select: string | undefined): Promise<CameraList> {
    return { items: await this.many(await this.cameras.select(actor, { select })) };
  }

  private async one(name: string, found: readonly Camera[]): Promise<CameraView> {
    const [view] = await this.many(found);
    if (!view) throw new Problem(404, `${name} has just been removed.`);
    return view;
  }

  private async many(found: readonly Camera[]): Promise<CameraView[]> {
    const [cameras, agents] = await Promise.all([
      this.overviews.addTo(found),
      this.db.readMany<Agent>(
        Prisma.sql`SELECT * FROM "Agent" WHERE ${coveringCameras(Prisma.sql`"cameraId"`, found)}`,
      ),
    ]);
    const agentOf = new Map(agents.map((agent) => [agent.cameraId, agent]));
    return cameras.map((camera) => viewOf(camera, agentOf.get(camera.id)));
  }
}
