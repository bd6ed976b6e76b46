import { isDeepStrictEqual } from 'node:util';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { AGENT_PROTOCOL, AgentStatus, MAX_LISTED_FILES } from '#contracts';
import { taskDirOf } from '../cameras/camera-links.ts';
import { formerPlacement } from '../deployments/placement.ts';
import { driftColumns } from '../deployments/reported-state.ts';
import { Broker } from '../platform/broker/broker.ts';
import { Config } from '../platform/config.ts';
import { Database, type Prisma } from '../platform/database/database.ts';
import { storable } from '../platform/database/storable.ts';
import { Leadership } from '../platform/leadership.ts';
import { Periodic } from '../platform/periodic.ts';
import { parseJson } from './agent-json.ts';
import { driftAfterHeartbeat, type RecordedDrift } from './heartbeat-drift.ts';

const PAUSE_MS = 250;
const AT_ONCE = 2000;
/** Two heartbeats and a half. */
const SILENCE_SECONDS = 150;
const SILENCE_PAUSE_MS = 15_000;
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

/**
 * Stores each agent's last heartbeat or last will, and what follows from it for the camera. One ingester does
 * this for all: shared between two, a will could be stored after the heartbeat that followed it. Whichever
 * takes over is sent every agent's last status, which the broker retains.
 */
@Injectable()
export class Presence implements OnModuleInit {
  /** The latest status of each camera that is not yet stored. */
  private readonly heard = new Map<string, Heard>();
  private stopListening: (() => void) | undefined;
  /** When this process was last unable to hear a heartbeat. */
  private deafAt = performance.now();

  constructor(
    private readonly broker: Broker,
    private readonly db: Database,
    private readonly config: Config,
    private readonly leadership: Leadership,
    private readonly periodic: Periodic,
  ) {}

  async onModuleInit(): Promise<void> {
    if (!this.config.has('ingest')) return;
    this.followDuty();
    // The embedded broker starts empty: no last will tells of an agent that left while it was down.
    if (!this.config.settings.mqttUrl) await this.db.agent.updateMany({ data: { online: false } });
    this.periodic.every('storing presence', PAUSE_MS, () => this.store());
    this.periodic.every('looking for silent agents', SILENCE_PAUSE_MS, async () => {
      if (performance.now() - this.deafAt > SILENCE_SECONDS * 1000) await this.expireSilent();
    });
  }

  /** A broker that is killed sends no wills, so an agent that does not come back would stay online. */
  async expireSilent(): Promise<void> {
    const silent = await this.db.$queryRaw<{ id: string }[]>`
      SELECT "cameraId" AS id FROM "Agent"
      WHERE online AND "seenAt" < now() - make_interval(secs => ${SILENCE_SECONDS})`;
    for (const { id } of silent) {
      if (!this.heard.has(id)) this.heard.set(id, { status: { v: AGENT_PROTOCOL, online: false }, at: null });
    }
  }

  /** With the embedded broker, nobody else can hear the agents. */
  private followDuty(): void {
    if (this.leadership.holds('presence') || !this.config.settings.mqttUrl) {
      this.stopListening ??= this.broker.listen('up/status', (...message) => this.hear(...message));
    } else {
      this.stopListening?.();
      this.stopListening = undefined;
      this.heard.clear();
    }
    if (!this.stopListening || !this.broker.ready) this.deafAt = performance.now();
  }

  private hear(cameraId: string, payload: Buffer, retained: boolean): void {
    const status = AgentStatus.parse(parseJson(payload));
    if (status.online) {
      const files = Object.entries(status.files).slice(0, MAX_LISTED_FILES);
      status.files = Object.fromEntries(files.map(([name, hash]) => [storable(name), hash]));
    }
    this.heard.set(cameraId, { status, at: retained ? null : new Date() });
  }

  private async store(): Promise<void> {
    this.followDuty();
    const all = [...this.heard];
    while (all.length > 0) {
      const taken = new Map(all.splice(0, AT_ONCE));
      await this.storeAgents(taken);
      await this.storeReach([...taken.keys()]);
      await this.storeDrift(taken);
      for (const [id, heard] of taken) if (this.heard.get(id) === heard) this.heard.delete(id);
    }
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

  /**
   * A camera behind NAT is as reachable as its agent. One that comes back is enrolled anew, unless it is known
   * and was only briefly away: after a break in the network, that would be the whole fleet at once.
   */
  private async storeReach(ids: string[]): Promise<void> {
    await this.db.$executeRaw`
      UPDATE "Camera" c SET
        reach = (CASE WHEN a.online THEN 'online' ELSE 'offline' END)::"Reach",
        "reachError" = CASE WHEN NOT a.online THEN ${OFFLINE} END,
        "contactedAt" = CASE WHEN NOT a.online OR (c."reachError" = ${OFFLINE} AND c."taskVersion" IS NOT NULL
          AND c."contactedAt" > now() - interval '5 minutes') THEN now() END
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
        data: { drift, sync: driftColumns(drift, camera.repairHeld).sync, driftCheckedAt: null },
      });
    }
  }
}
