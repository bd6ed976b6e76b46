import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { AGENT_PROTOCOL, type LogBatch } from '#contracts';
import { deviceDate, entryTime } from '../logs/entry-time.ts';
import { LogStore, type NewEntry } from '../logs/log-store.ts';
import { Broker } from '../platform/broker/broker.ts';
import { Database } from '../platform/database/database.ts';
import { QueueName, Queues } from '../platform/queue/queues.ts';

/** The one kind of job that carries data. If it is lost, the agent sends it again. */
interface BatchJob {
  cameraId: string;
  receivedMs: number;
  batch: LogBatch;
}

const BATCHES = new QueueName<BatchJob>('log-batches');
const CONCURRENCY = 4;

/** Takes agents' log batches through the queue into the database, and then acknowledges them. */
@Injectable()
export class AgentLog implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly queues: Queues,
    private readonly store: LogStore,
    private readonly broker: Broker,
  ) {}

  onApplicationBootstrap(): void {
    this.queues.work(BATCHES, CONCURRENCY, (job) => this.commit(job));
  }

  async accept(cameraId: string, batch: LogBatch): Promise<void> {
    const id = [cameraId, batch.stream, batch.records[0]?.seq, batch.records.length].join('_');
    await this.queues.add(BATCHES, [{ id, data: { cameraId, receivedMs: Date.now(), batch } }]);
  }

  private async commit({
    cameraId,
    receivedMs,
    batch: { stream, sentAt, records },
  }: BatchJob): Promise<void> {
    const camera = await this.db.camera.findUnique({
      where: { id: cameraId },
      select: { id: true, name: true },
    });
    if (!camera) return;
    const entries = records.map(({ time, output, input, ...record }): NewEntry & { seq: number } => ({
      ...record,
      camera,
      time: entryTime(time, sentAt - receivedMs, receivedMs),
      deviceTime: deviceDate(time),
      receivedAt: new Date(receivedMs),
      source: 'agent',
      ...((output ?? input) !== undefined && { detail: { output, input } }),
    }));
    const seq = Math.max(...records.map((record) => record.seq));

    await this.store.append(entries, async (client) => {
      // The empty update takes the row's lock, so two copies of a batch are stored one after the other.
      const { rows } = await client.query<{ seq: string }>(
        `INSERT INTO "AgentStream" AS known ("cameraId", stream, seq) VALUES ($1, $2, 0)
         ON CONFLICT ("cameraId", stream) DO UPDATE SET seq = known.seq RETURNING seq`,
        [cameraId, stream],
      );
      const stored = Number(rows[0]?.seq);
      await client.query(
        'UPDATE "AgentStream" SET seq = greatest(seq, $3) WHERE "cameraId" = $1 AND stream = $2',
        [cameraId, stream, seq],
      );
      return entries.filter((entry) => entry.seq > stored);
    });
    if (this.broker.ready)
      await this.broker.publish(cameraId, 'down/ack', { v: AGENT_PROTOCOL, stream, seq });
  }
}
