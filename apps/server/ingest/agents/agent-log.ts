import { posix } from 'node:path';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import * as z from 'zod';
import { AGENT_PROTOCOL, LogBatch, LogRecord, MAX_BATCH_RECORDS } from '#contracts';
import { DeployedSecrets } from '../../deployments/index.ts';
import {
  deviceDate,
  DropCounters,
  entryTime,
  lockStreams,
  saveStreams,
  type NewEntry,
  type StreamMark,
} from '../../logs/index.ts';
import { Broker, Database, errorMessage, Log, QueueName } from '../../platform/index.ts';
import { maskSecrets } from '../../templates/index.ts';
import type { Received } from '../intake/fair-buffer.ts';
import { LogIntake, type BatchJob, type ParsedBatch } from '../intake/log-intake.ts';

export const AGENT_BATCHES = new QueueName<BatchJob>('agent-logs', 'ingest');

/** The same shape in full zod, which compiles its checks. The agent's smaller zod does not. */
const QuickBatch = z.object({
  ...LogBatch.shape,
  records: z.array(z.object(LogRecord.shape)).min(1).max(MAX_BATCH_RECORDS),
});
/** The stream's id, if it stands among the plain fields at the start of a batch. */
const STREAM = /^\{[^[{]*"stream":"([\w-]{8,64})"/;

interface Sender {
  id: string;
  name: string;
  /** By the name of a file that it holds. */
  templates: Map<string, string>;
  secrets: string[] | undefined;
}

type ReceivedBatch = LogBatch & { cameraId: string; receivedAt: Date };

function toEntry(record: LogRecord, { sentAt, receivedAt }: ReceivedBatch, camera: Sender): NewEntry {
  // The agent hides what looks like a password. Only the server knows which variables are secret.
  const mask = (text: string): string => (camera.secrets ? maskSecrets(text, camera.secrets) : text);
  const { time, file, output, input, dropped } = record;
  const receivedMs = receivedAt.getTime();
  return {
    camera,
    time: entryTime(time, sentAt - receivedMs, receivedMs),
    deviceTime: deviceDate(time),
    receivedAt,
    source: 'agent',
    level: record.level,
    tag: record.tag,
    message: mask(record.message),
    kind: record.kind,
    file,
    template: file === undefined ? undefined : camera.templates.get(file),
    event: record.event,
    run: record.run,
    exitCode: record.exitCode,
    durationMs: record.durationMs,
    detail:
      (output ?? input ?? dropped) === undefined
        ? undefined
        : { output: output && mask(output), input, dropped },
  };
}

const keyOf = ({ cameraId, stream }: Omit<StreamMark, 'seq'>): string => `${cameraId} ${stream}`;

/** Stores agents' log batches, each record once, and then acknowledges them. */
@Injectable()
export class AgentLog implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly intake: LogIntake,
    private readonly masks: DeployedSecrets,
    private readonly counters: DropCounters,
    private readonly broker: Broker,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    this.intake.work(AGENT_BATCHES, (messages) => this.read(messages));
  }

  /** Batches are parsed one at a time, inside the write: a whole job as objects would keep the collector busy. */
  private async read(all: Received[]): Promise<ParsedBatch> {
    const messages = all.flatMap((received) => {
      const stream =
        STREAM.exec(received.payload.toString('latin1', 0, 200))?.[1] ?? this.parse(received)?.stream;
      return stream === undefined ? [] : { ...received, stream };
    });
    const senders = await this.senders([...new Set(messages.map(({ cameraId }) => cameraId))]);
    const ends: StreamMark[] = [];
    return {
      choose: async (writing, add) => {
        const marks = new Map((await lockStreams(writing, messages)).map((mark) => [keyOf(mark), mark]));
        for (const received of messages) {
          const batch = this.parse(received);
          const [mark, sender] = [batch && marks.get(keyOf(batch)), senders.get(received.cameraId)];
          if (!batch || !mark || !sender) continue;
          await add(
            batch.records.filter(({ seq }) => seq > mark.seq).map((record) => toEntry(record, batch, sender)),
          );
          const seq = Math.max(...batch.records.map((record) => record.seq));
          mark.seq = Math.max(mark.seq, seq);
          ends.push({ ...mark, seq });
        }
        await saveStreams(writing, [...marks.values()]);
        return [];
      },
      stored: async () => {
        if (!this.broker.ready) return;
        await Promise.all(
          ends.map(({ cameraId, ...end }) =>
            this.broker.publish(cameraId, 'down/ack', { v: AGENT_PROTOCOL, ...end }),
          ),
        );
      },
    };
  }

  private parse({ cameraId, receivedMs, payload }: Received): ReceivedBatch | null {
    try {
      return {
        ...QuickBatch.parse(JSON.parse(payload.toString())),
        cameraId,
        receivedAt: new Date(receivedMs),
      };
    } catch (error) {
      this.counters.add('agentBatchesInvalid');
      this.log.warn("an agent's log batch was rejected", {
        cameraId,
        error: errorMessage(error).slice(0, 500),
      });
      return null;
    }
  }

  private async senders(ids: string[]): Promise<Map<string, Sender>> {
    const secrets = await this.masks.secretsOf(ids);
    const cameras = await this.db.camera.findMany({
      where: { id: { in: ids } },
      select: { id: true, name: true, files: { select: { path: true, template: true } } },
    });
    return new Map(
      cameras.map(({ id, name, files }) => {
        const templates = new Map(files.map(({ path, template }) => [posix.basename(path), template]));
        return [id, { id, name, templates, secrets: secrets.get(id) }];
      }),
    );
  }
}
