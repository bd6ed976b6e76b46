import { isDeepStrictEqual } from 'node:util';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { AgentStatus, MAX_LISTED_FILES } from '#contracts';
import { taskDirOf } from '../cameras/camera-links.ts';
import { formerPlacement } from '../deployments/placement.ts';
import { Broker } from '../platform/broker/broker.ts';
import { Config } from '../platform/config.ts';
import { Database, type Prisma } from '../platform/database/database.ts';
import { storable } from '../platform/database/storable.ts';
import { Periodic } from '../platform/periodic.ts';
import { parseJson } from './agent-json.ts';
import { driftAfterHeartbeat, type RecordedDrift } from './heartbeat-drift.ts';

const PAUSE_MS = 250;
const OFFLINE = 'Its agent is not connected to the broker.';

interface Heard {
  status: AgentStatus;
  /** Null for a message that the broker had kept, whose age is unknown. */
  at: Date | null;
}

/** A heartbeat that a deployment may have overtaken says nothing about drift. */
function quietSince(time: Date): Prisma.CameraWhereInput {
  return { deployments: { none: { OR: [{ finishedAt: null }, { finishedAt: { gte: time } }] } } };
}

/** Stores each agent's last heartbeat or last will, and what follows from it for the camera. */
@Injectable()
export class Presence implements OnModuleInit {
  /** The latest status of each camera that is not yet stored. */
  private readonly heard = new Map<string, Heard>();

  constructor(
    broker: Broker,
    private readonly db: Database,
    private readonly config: Config,
    private readonly periodic: Periodic,
  ) {
    broker.listen('up/status', (cameraId, payload, retained) => {
      const status = AgentStatus.parse(parseJson(payload));
      if (status.online) {
        const files = Object.entries(status.files).slice(0, MAX_LISTED_FILES);
        status.files = Object.fromEntries(files.map(([name, hash]) => [storable(name), hash]));
      }
      this.heard.set(cameraId, { status, at: retained ? null : new Date() });
    });
  }

  async onModuleInit(): Promise<void> {
    // The embedded broker starts empty: no last will tells of an agent that left while it was down.
    if (!this.config.settings.mqttUrl) await this.db.agent.updateMany({ data: { online: false } });
    this.periodic.every('storing presence', PAUSE_MS, () => this.store());
  }

  private async store(): Promise<void> {
    const taken = new Map(this.heard);
    if (taken.size === 0) return;
    await this.storeAgents(taken);
    await this.storeReach([...taken.keys()]);
    await this.storeDrift(taken);
    for (const [id, heard] of taken) if (this.heard.get(id) === heard) this.heard.delete(id);
  }

  private async storeAgents(taken: ReadonlyMap<string, Heard>): Promise<void> {
    const rows = [...taken].map(([id, { status, at }]) => ({
      ...status,
      id,
      offset: status.online && at ? Math.round((status.sentAt - at.getTime()) / 100) / 10 : null,
    }));
    await this.db.$executeRaw`
      UPDATE "Agent" a SET online = s.online AND a."sealedBrokerPassword" IS NOT NULL,
        "seenAt" = CASE WHEN s.online THEN now() ELSE a."seenAt" END,
        version = coalesce(s.version, a.version),
        release = CASE WHEN s.online THEN s.release ELSE a.release END,
        files = coalesce(s.files, a.files),
        "clockOffsetSeconds" = coalesce(s."offset", a."clockOffsetSeconds"),
        "spooledRecords" = least(coalesce(s."spooledRecords", a."spooledRecords", 0), 2147483647)
      FROM json_to_recordset(${JSON.stringify(rows)}::json)
        AS s(id uuid, online boolean, version text, release text, files jsonb, "offset" float8, "spooledRecords" bigint)
      WHERE a."cameraId" = s.id`;
  }

  /** A camera behind NAT is as reachable as its agent. One that comes back is enrolled anew. */
  private async storeReach(ids: string[]): Promise<void> {
    await this.db.$executeRaw`
      UPDATE "Camera" c SET
        reach = (CASE WHEN a.online THEN 'online' ELSE 'offline' END)::"Reach",
        "reachError" = CASE WHEN NOT a.online THEN ${OFFLINE} END,
        "contactedAt" = CASE WHEN NOT a.online THEN now() END
      FROM "Agent" a
      WHERE a."cameraId" = c.id AND c.id = ANY(${ids}::uuid[]) AND c.delivery = 'mqtt' AND c.runner = 'edge'
        AND a.online <> (c.reach = 'online')`;
  }

  private async storeDrift(taken: ReadonlyMap<string, Heard>): Promise<void> {
    const ids = [...taken].flatMap(([id, { status, at }]) => (status.online && at ? [id] : []));
    if (ids.length === 0) return;
    const cameras = await this.db.camera.findMany({
      where: { id: { in: ids }, runner: 'edge', sync: { not: 'stranded' }, files: { some: {} } },
      include: { files: { select: { path: true, sha256: true } } },
    });
    for (const camera of cameras) {
      const { status, at } = taken.get(camera.id) ?? {};
      if (!status?.online || !at || formerPlacement(camera)) continue;
      const recorded = camera.drift as RecordedDrift[];
      const drift = driftAfterHeartbeat(recorded, camera.files, taskDirOf(camera), status.files);
      if (isDeepStrictEqual(drift, recorded)) continue;
      await this.db.camera.updateMany({
        where: { id: camera.id, drift: { equals: recorded }, ...quietSince(at) },
        // The drift watch then reads the files next, and repairs them if that is the policy.
        data: { drift, sync: drift.length > 0 ? 'drifted' : 'synced', driftCheckedAt: null },
      });
    }
  }
}
