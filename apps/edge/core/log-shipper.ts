import { AGENT_PROTOCOL, type LogAck, type LogBatch } from '#contracts/agent';
import type { Cancel, RunnerHost } from './host.ts';
import { backoffMs } from './random.ts';
import type { Spool } from './spool.ts';

/** Lets a firing, its start and a quick exit travel together. */
const LINGER_MS = 150;
const FIRST_RESEND_MS = 10_000;
const LONGEST_RESEND_MS = 60_000;

export type Outbox = Pick<Spool, 'oldest' | 'acknowledge' | 'depth'>;

/** Sends the spool over one connection: a batch at a time, again and again until it is acknowledged. */
export class LogShipper {
  private awaited: { stream: string; firstSeq: number } | null = null;
  private resends = 0;
  private cancelTimer: Cancel | undefined;

  constructor(
    private readonly host: Pick<RunnerHost, 'clock' | 'random'>,
    private readonly outbox: Outbox,
    private readonly publish: (batch: LogBatch) => void,
  ) {}

  recordsWaiting(): void {
    this.cancelTimer ??= this.host.clock.after(LINGER_MS, () => this.send());
  }

  acknowledged({ stream, seq }: LogAck): void {
    this.outbox.acknowledge(stream, seq);
    // A late answer to an earlier copy must not put a second batch in flight.
    if (stream !== this.awaited?.stream || seq < this.awaited.firstSeq) return;
    this.resends = 0;
    this.send();
  }

  send(): void {
    this.stop();
    const batch = this.outbox.oldest();
    if (!batch) return;
    const { clock } = this.host;
    this.awaited = { stream: batch.stream, firstSeq: batch.records[0]?.seq ?? 0 };
    const waitMs = backoffMs(this.resends++, FIRST_RESEND_MS, LONGEST_RESEND_MS, () => this.host.random());
    this.cancelTimer = clock.after(waitMs, () => this.send());
    this.publish({ v: AGENT_PROTOCOL, sentAt: Math.floor(clock.epochMs()), ...batch });
  }

  stop(): void {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    this.awaited = null;
  }
}
