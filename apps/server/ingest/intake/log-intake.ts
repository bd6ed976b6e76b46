import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import {
  IntakeRecords,
  LogStore,
  signReceipt,
  type Add,
  type NewEntry,
  type Writing,
} from '../../logs/index.ts';
import { errorMessage, Log, Queues, Secrets, type QueueName } from '../../platform/index.ts';
import { pack, unpack } from './batch-format.ts';
import { Batcher } from './batcher.ts';
import type { BufferLimits, Received } from './fair-buffer.ts';

/** The one kind of job that carries data. Its sender keeps a copy until it has been stored. */
export interface BatchJob {
  format: 1;
  id: string;
  /** Encrypted, because the lines are not yet masked. Absent if only the sender's process can store them. */
  sealed?: string;
}

/** Which processes can store a source's messages. */
export type StoredBy = 'any process' | 'this process';

/** What a source makes of a batch. */
export interface ParsedBatch {
  /** Runs in the write that stores the entries. */
  choose(writing: Writing, add: Add): Promise<readonly NewEntry[]>;
  stored?(): Promise<void>;
}

const WORKERS = 2;
const RECEIPT_PAUSE_MS = 100;
const RESEND_MS = 5000;
const GIVE_UP_MS = 600_000;

/** Carries what cameras send through the queue into the database, in batches that are stored exactly once. */
@Injectable()
export class LogIntake {
  /** The batches that this process sent. It is told at once; senders in others look for the receipt. */
  private readonly awaited = new Map<string, { messages: Received[]; tell: () => void }>();

  constructor(
    private readonly queues: Queues,
    private readonly store: LogStore,
    private readonly records: IntakeRecords,
    private readonly secrets: Secrets,
    private readonly log: Log,
  ) {}

  /** The sending end. */
  batcher(queue: QueueName<BatchJob>, limits: BufferLimits, storedBy: StoredBy = 'any process'): Batcher {
    return new Batcher(limits, (messages, closing) =>
      this.send(queue, messages, storedBy, closing).catch((error: unknown) => {
        this.log.error('log messages were dropped', error, { queue: queue.name, count: messages.length });
      }),
    );
  }

  /** The receiving end. */
  work(queue: QueueName<BatchJob>, read: (messages: Received[]) => Promise<ParsedBatch>): void {
    this.queues.work(queue, WORKERS, async ({ id, sealed }) => {
      let messages = this.awaited.get(id)?.messages;
      if (!messages && sealed !== undefined) messages = await unpack(this.secrets.unsealBytes(sealed));
      // The sender is gone, and nothing in its batch was acknowledged.
      if (!messages) return;
      const parsed = await read(messages);
      await this.store.writer.write(async (writing, add) =>
        (await signReceipt(writing, id)) ? parsed.choose(writing, add) : [],
      );
      this.awaited.get(id)?.tell();
      await parsed.stored?.();
    });
  }

  /** Resolves when the batch is stored, or at shutdown as soon as it is in the queue. */
  private async send(
    queue: QueueName<BatchJob>,
    messages: Received[],
    storedBy: StoredBy,
    closing: AbortSignal,
  ): Promise<void> {
    const id = randomUUID();
    const sealed = storedBy === 'any process' ? this.secrets.seal(await pack(messages)) : undefined;
    const job = { id, data: { format: 1, id, sealed } satisfies BatchJob };
    const deadline = performance.now() + GIVE_UP_MS;
    const told = new Promise<boolean>((resolve) =>
      this.awaited.set(id, { messages, tell: () => resolve(true) }),
    );
    try {
      for (let resendAt = 0; performance.now() < deadline;) {
        try {
          if (performance.now() >= resendAt) {
            resendAt = performance.now() + RESEND_MS * (0.5 + Math.random());
            await this.queues.add(queue, [job]);
          }
          if (closing.aborted) return;
          if ((await Promise.race([told, pause()])) || (await this.records.hasReceipt(id))) return;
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
