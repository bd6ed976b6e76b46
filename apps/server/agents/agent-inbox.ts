import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { AgentStatus, LogBatch, MAX_MESSAGE_BYTES } from '#contracts';
import { Broker } from '../platform/broker/broker.ts';
import { Config } from '../platform/config.ts';
import { Database } from '../platform/database/database.ts';
import { storable } from '../platform/database/storable.ts';
import { errorMessage, Log } from '../platform/log.ts';
import { Periodic } from '../platform/periodic.ts';
import { AgentAccounts, isCameraId } from './agent-accounts.ts';
import { AgentLog } from './agent-log.ts';

/** Batches on their way into the queue. Past this they are dropped, and their agents send them again. */
const MAX_PENDING_BYTES = 32 * 1024 * 1024;
const PRESENCE_PAUSE_MS = 250;

function parseJson(payload: Buffer): unknown {
  if (payload.length > MAX_MESSAGE_BYTES) throw new Error(`it is over ${MAX_MESSAGE_BYTES} bytes`);
  return JSON.parse(payload.toString(), (_key, value: unknown) =>
    typeof value === 'string' ? storable(value) : value,
  );
}

/** Reads what agents publish. */
@Injectable()
export class AgentInbox implements OnModuleInit, OnModuleDestroy {
  private pendingBytes = 0;
  private open = true;
  /** The latest status of each camera that is not yet stored. */
  private readonly statuses = new Map<string, AgentStatus>();

  constructor(
    private readonly broker: Broker,
    private readonly accounts: AgentAccounts,
    private readonly agentLog: AgentLog,
    private readonly db: Database,
    private readonly config: Config,
    private readonly periodic: Periodic,
    private readonly log: Log,
  ) {}

  async onModuleInit(): Promise<void> {
    // The embedded broker starts empty: no last will tells of an agent that left while it was down.
    if (!this.config.settings.mqttUrl) await this.db.agent.updateMany({ data: { online: false } });
    await this.broker.start({
      passwordOf: (cameraId) => this.accounts.passwordOf(cameraId),
      received: (cameraId, channel, payload) => {
        this.receive(cameraId, channel, payload).catch((error: unknown) => {
          this.log.warn("an agent's message was not taken", {
            cameraId,
            channel,
            error: errorMessage(error),
          });
        });
      },
    });
    this.periodic.every('storing presence', PRESENCE_PAUSE_MS, () => this.storeStatuses());
  }

  onModuleDestroy(): void {
    this.open = false;
  }

  private async receive(cameraId: string, channel: string, payload: Buffer): Promise<void> {
    if (!this.open || !isCameraId(cameraId) || payload.length === 0) return;
    if (channel === 'up/status') this.statuses.set(cameraId, AgentStatus.parse(parseJson(payload)));
    if (channel !== 'up/logs' || this.pendingBytes > MAX_PENDING_BYTES) return;
    const batch = LogBatch.parse(parseJson(payload));
    this.pendingBytes += payload.length;
    await this.agentLog.accept(cameraId, batch).finally(() => (this.pendingBytes -= payload.length));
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
