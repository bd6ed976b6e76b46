import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { MAX_MESSAGE_BYTES } from '#contracts';
import type { Conveyor } from '../logs/intake/conveyor.ts';
import { DropCounters } from '../logs/intake/drop-counters.ts';
import { LogIntake } from '../logs/intake/log-intake.ts';
import { Broker } from '../platform/broker/broker.ts';
import { Config } from '../platform/config.ts';
import { AGENT_BATCHES } from './agent-log.ts';

/** An agent has one batch under way, so what else it has waiting here is mostly copies of that one. */
const LIMITS = { totalBytes: 64 * 1024 * 1024, cameraBytes: 256 * 1024 };

/** Takes the log batches that agents publish. One without room gets no acknowledgement, and comes again. */
@Injectable()
export class AgentInbox implements OnModuleDestroy {
  private readonly conveyor: Conveyor;
  private readonly stopListening: (() => void) | undefined;

  constructor(broker: Broker, intake: LogIntake, counters: DropCounters, config: Config) {
    // No other process reaches the embedded broker to acknowledge a batch, so none needs a copy of it.
    const reach = config.settings.mqttUrl === undefined ? 'this process' : 'any process';
    this.conveyor = intake.conveyor(AGENT_BATCHES, LIMITS, reach);
    if (!config.has('ingest')) return;
    this.stopListening = broker.listen('up/logs', (cameraId, payload) => {
      if (payload.length > MAX_MESSAGE_BYTES) {
        counters.add('agentBatchesInvalid');
        throw new Error(`it is over ${MAX_MESSAGE_BYTES} bytes`);
      }
      if (!this.conveyor.offer({ cameraId, receivedMs: Date.now(), payload }))
        counters.add('agentBatchesDeferred');
    });
  }

  onModuleDestroy(): Promise<void> {
    // The broker then gives this process's share to the others.
    this.stopListening?.();
    return this.conveyor.close();
  }
}
