import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { LogBatch } from '#contracts';
import { Broker } from '../platform/broker/broker.ts';
import { parseJson } from './agent-json.ts';
import { AgentLog } from './agent-log.ts';

/** Batches on their way into the queue. Past this they are dropped, and their agents send them again. */
const MAX_PENDING_BYTES = 32 * 1024 * 1024;

/** Reads the log batches that agents publish. */
@Injectable()
export class AgentInbox implements OnModuleDestroy {
  private pendingBytes = 0;
  private open = true;

  constructor(
    broker: Broker,
    private readonly agentLog: AgentLog,
  ) {
    broker.listen('up/logs', (cameraId, payload) => this.receive(cameraId, payload));
  }

  onModuleDestroy(): void {
    this.open = false;
  }

  private async receive(cameraId: string, payload: Buffer): Promise<void> {
    if (!this.open || this.pendingBytes > MAX_PENDING_BYTES) return;
    const batch = LogBatch.parse(parseJson(payload));
    this.pendingBytes += payload.length;
    await this.agentLog.accept(cameraId, batch).finally(() => (this.pendingBytes -= payload.length));
  }
}
