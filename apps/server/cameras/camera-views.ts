import { Injectable } from '@nestjs/common';
import type { CameraList, CameraView } from '#contracts';
import { Database, type Agent, type Camera } from '../platform/database/database.ts';
import { settingsOf } from './camera-edit.ts';
import { CameraLookup } from './camera-lookup.ts';
import { stateOf } from './camera-state.ts';
import { shownTemplates, type HeldTemplate } from './held-templates.ts';

function timestamp(time: Date | null): string | null {
  return time?.toISOString() ?? null;
}

function viewOf(camera: Camera, templates: HeldTemplate[] = [], agent: Agent | null = null): CameraView {
  return {
    id: camera.id,
    ...settingsOf(camera),
    state: stateOf(camera),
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
    ...shownTemplates(templates),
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
    private readonly cameras: CameraLookup,
  ) {}

  async named(name: string): Promise<CameraView> {
    const camera = await this.cameras.named(name);
    const held = await this.cameras.heldTemplates(camera.id);
    const agent = await this.db.agent.findUnique({ where: { cameraId: camera.id } });
    return viewOf(camera, held.get(camera.id), agent);
  }

  async list(selector: string | undefined): Promise<CameraList> {
    const cameras = await this.cameras.select(selector);
    const held = await this.cameras.heldTemplates();
    const agents = new Map((await this.db.agent.findMany()).map((agent) => [agent.cameraId, agent]));
    return { items: cameras.map((camera) => viewOf(camera, held.get(camera.id), agents.get(camera.id))) };
  }
}
