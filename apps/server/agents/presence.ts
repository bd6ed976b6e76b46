import { Injectable, type OnModuleInit } from '@nestjs/common';
import { AgentStatus } from '#contracts';
import { Broker } from '../platform/broker/broker.ts';
import { Config } from '../platform/config.ts';
import { Database } from '../platform/database/database.ts';
import { Periodic } from '../platform/periodic.ts';
import { parseJson } from './agent-json.ts';

const PAUSE_MS = 250;

/** Stores each agent's last heartbeat or last will. */
@Injectable()
export class Presence implements OnModuleInit {
  /** The latest status of each camera that is not yet stored. */
  private readonly statuses = new Map<string, AgentStatus>();

  constructor(
    broker: Broker,
    private readonly db: Database,
    private readonly config: Config,
    private readonly periodic: Periodic,
  ) {
    broker.listen('up/status', (cameraId, payload) => {
      this.statuses.set(cameraId, AgentStatus.parse(parseJson(payload)));
    });
  }

  async onModuleInit(): Promise<void> {
    // The embedded broker starts empty: no last will tells of an agent that left while it was down.
    if (!this.config.settings.mqttUrl) await this.db.agent.updateMany({ data: { online: false } });
    this.periodic.every('storing presence', PAUSE_MS, () => this.storeStatuses());
  }

  private async storeStatuses(): Promise<void> {
    const taken = [...this.statuses];
    if (taken.length === 0) return;
    const rows = taken.map(([id, status]) => ({ ...status, id, files: undefined }));
    await this.db.$executeRaw`
      UPDATE "Agent" SET online = s.online, "seenAt" = CASE WHEN s.online THEN now() ELSE "seenAt" END,
        version = coalesce(s.version, "Agent".version),
        "spooledRecords" = least(coalesce(s."spooledRecords", "Agent"."spooledRecords", 0), 2147483647)
      FROM json_to_recordset(${JSON.stringify(rows)}::json)
        AS s(id uuid, online boolean, version text, "spooledRecords" bigint)
      WHERE "cameraId" = s.id`;
    for (const [id, status] of taken) if (this.statuses.get(id) === status) this.statuses.delete(id);
  }
}
