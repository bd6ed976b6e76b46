import { Injectable } from '@nestjs/common';
import type { AgentStatus } from '#contracts';
import { ContactRecords } from '../../cameras/index.ts';
import { Database } from '../../platform/index.ts';

/** A heartbeat or a last will. */
export interface ReceivedStatus {
  status: AgentStatus;
  /** Null for a message that the broker had kept, whose age is unknown. */
  at: Date | null;
}

/** Stores what each agent last said of itself. */
@Injectable()
export class AgentRecords {
  constructor(
    private readonly db: Database,
    private readonly contacts: ContactRecords,
  ) {}

  async markAllOffline(): Promise<void> {
    await this.db.agent.updateMany({ data: { online: false } });
  }

  /** The cameras whose agents count as online, and have sent no heartbeat for so long. */
  async silentFor(seconds: number): Promise<string[]> {
    const silent = await this.db.$queryRaw<{ id: string }[]>`
      SELECT "cameraId" AS id FROM "Agent" WHERE online AND "seenAt" < now() - make_interval(secs => ${seconds})`;
    return silent.map(({ id }) => id);
  }

  /** By camera id. */
  async record(taken: ReadonlyMap<string, ReceivedStatus>): Promise<void> {
    const rows = [...taken].map(([id, { status, at }]) => ({
      ...status,
      id,
      offset: status.online && at ? Math.round((status.sentAt - at.getTime()) / 100) / 10 : null,
    }));
    const agents = await this.db.$queryRaw<{ id: string; online: boolean }[]>`
      UPDATE "Agent" a SET online = s.online AND a."sealedBrokerPassword" IS NOT NULL,
        "seenAt" = CASE WHEN s.online THEN now() ELSE a."seenAt" END,
        version = coalesce(s.version, a.version),
        release = CASE WHEN s.online THEN s.release ELSE a.release END,
        files = coalesce(s.files, a.files),
        "clockOffsetSeconds" = coalesce(s."offset", a."clockOffsetSeconds"),
        "spooledRecords" = least(coalesce(s."spooledRecords", a."spooledRecords", 0), 2147483647)
      FROM json_to_recordset(${JSON.stringify(rows)}::json)
        AS s(id uuid, online boolean, version text, release text, files jsonb, "offset" float8, "spooledRecords" bigint)
      WHERE a."cameraId" = s.id
      RETURNING s.id, a.online`;
    await this.contacts.noteAgents(agents);
  }
}
