import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { errorMessage, Log } from '../../platform/log.ts';
import { Queues, type QueueName } from '../../platform/queue/queues.ts';
import { Secrets } from '../../platform/secrets.ts';
import { signReceipt } from '../storage/bookmarks.ts';
import { EntryWriter, type Add, type Writing } from '../storage/entry-writer.ts';
import { Ledger } from '../storage/ledger.ts';
import type { NewEntry } from '../storage/rows.ts';
import { Conveyor } from './conveyor.ts';
import type { BufferLimits, Delivery } from './fair-buffer.ts';
import { pack, unpack } from './parcel.ts';

/** The one kind of job that carries data. Its sender keeps a copy until it has been stored. */
export interface Parcel {
  format: 1;
  id: string;
  /** Encrypted, because the lines are not yet masked. Absent if only the sender's process can store them. */
  sealed?: string;
}

/** Which processes can store a source's deliveries. */
export type Reach = 'any process' | 'this process';

/** What a source makes of a parcel. */
export interface Unpacked {
  /** Runs in the write that stores the entries. */
  choose(writing: Writing, add: Add): Promise<readonly NewEntry[]>;
  stored?(): Promise<void>;
}

const WORKERS = 2;
const RECEIPT_PAUSE_MS = 100;
const RESEND_MS = 5000;
const GIVE_UP_MS = 600_000;

/** Carries what cameras send through the queue into the database, in parcels that are stored exactly once. */
@Injectable()
export class LogIntake {
  /** The parcels that this process sent. It is told at once; senders in others look for the receipt. */
  private readonly awaited = new Map<string, { deliveries: Delivery[]; tell: () => void }>();

  constructor(
    private readonly queues: Queues,
    private readonly writer: EntryWriter,
    private readonly ledger: Ledger,
    private readonly secrets: Secrets,
    private readonly log: Log,
  ) {}

  /** The sending end. */
  conveyor(queue: QueueName<Parcel>, limits: BufferLimits, reach: Reach = 'any process'): Conveyor {
    return new Conveyor(limits, (deliveries, closing) =>
      this.send(queue, deliveries, reach, closing).catch((error: unknown) => {
        this.log.error('log messages were given up', error, { queue: queue.name, count: deliveries.length });
      }),
    );
  }

  /** The receiving end. */
  work(queue: QueueName<Parcel>, read: (deliveries: Delivery[]) => Promise<Unpacked>): void {
    this.queues.work(queue, WORKERS, async ({ id, sealed }) => {
      let deliveries = this.awaited.get(id)?.deliveries;
      if (!deliveries && sealed !== undefined) deliveries = await unpack(this.secrets.unsealBytes(sealed));
      // The sender is gone, and nothing in its parcel was acknowledged.
      if (!deliveries) return;
      const unpacked = await read(deliveries);
      await this.writer.write(async (writing, add) =>
        (await signReceipt(writing, id)) ? unpacked.choose(writing, add) : [],
      );
      this.awaited.get(id)?.tell();
      await unpacked.stored?.();
    });
  }

  /** Resolves when the parcel is stored, or at shutdown as soon as it is in the queue. */
  private async send(
    queue: QueueName<Parcel>,
    deliveries: Delivery[],
    reach: Reach,
    closing: AbortSignal,
  ): Promise<void> {
    const id = randomUUID();
    const sealed = reach === 'any process' ? this.secrets.seal(await pack(deliveries)) : undefined;
    const job = { id, data: { format: 1, id, sealed } satisfies Parcel };
    const deadline = performance.now() + GIVE_UP_MS;
    const told = new Promise<boolean>((resolve) =>
      this.awaited.set(id, { deliveries, tell: () => resolve(true) }),
    );
    try {
      for (let resendAt = 0; performance.now() < deadline;) {
        try {
          if (performance.now() >= resendAt) {
            resendAt = performance.now() + RESEND_MS * (0.5 + Math.random());
            await this.queues.add(queue, [job]);
          }
          if (closing.aborted) return;
          if ((await Promise.race([told, pause()])) || (await this.ledger.hasReceipt(id))) return;
        } catch (error) {
          if (closing.aborted) throw error;
          this.log.debug('log messages wait for the queue', { error: errorMessage(error) });
          await pause();
        }
      }
      throw new Error(`They were not stored within ${GIVE_UP_MS / 60_000} minutes.`);
    } finally {
      this.awaited.delete(id);
    }
  }
}

function pause(): Promise<boolean> {
  return new Promise((resolve) => setTimeout(resolve, RECEIPT_PAUSE_MS, false));
}
