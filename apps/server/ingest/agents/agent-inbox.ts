import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { MAX_MESSAGE_BYTES } from '#contracts';
import { DropCounters } from '../../logs/index.ts';
import { Broker, Config } from '../../platform/index.ts';
import type { Batcher } from '../intake/batcher.ts';
import { LogIntake } from '../intake/log-intake.ts';
import { AGENT_BATCHES } from './agent-log.ts';

/** An agent has one batch under way, so what else it has waiting here is mostly copies of that one. */
const LIMITS = { totalBytes: 64 * 1024 * 1024, cameraBytes: 256 * 1024 };

/** Takes the log batches that agents publish. One without room gets no acknowledgement, and comes again. */
@Injectable()
export class AgentInbox implements OnModuleDestroy {
  private readonly batcher: Batcher;
  private readonly stopListening: (() => void) | undefined;

  constructor(broker: Broker, intake: LogIntake, counters: DropCounters, config: Config) {
    // No other process reaches the embedded broker to acknowledge a batch, so none needs a copy of it.
    const storedBy = config.settings.mqttUrl === undefined ? 'this process' : 'any process';
    this.batcher = intake.batcher(AGENT_BATCHES, LIMITS, storedBy);
    if (!config.has('ingest')) return;
    this.stopListening = broker.listen('up/logs', (cameraId, payload) => {
      if (payload.length > MAX_MESSAGE_BYTES) {
        counters.add('agentBatchesInvalid');
        throw new Error(`it is over ${MAX_MESSAGE_BYTES} bytes`);
      }
      if (!this.batcher.offer({ cameraId, receivedMs: Date.now(), payload }))
        counters.add('agentBatchesDeferred');
    });
  }

  onModuleDestroy(): Promise<void> {
    // The broker then gives this process's share to the others.
    this.stopListening?.();
    return this.batcher.close();
  }
}
