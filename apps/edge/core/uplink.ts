import { AGENT_PROTOCOL, type AgentReply, type AgentRequest } from '#contracts/agent';
import { BrokerSession, type Broker, type SessionHost } from './broker-session.ts';
import type { Cancel, Host } from './host.ts';
import { LogShipper, type Outbox } from './log-shipper.ts';
import { TAGS, type Reporter } from './log.ts';
import { backoffMs } from './random.ts';

const HEARTBEAT_MS = 60_000;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;
/** A connection that ends sooner counts as a failure: two agents with one id throw each other out. */
const STABLE_MS = 10_000;
const DRAIN_MS = 1500;
const LEAVE_MS = 1500;

export interface UplinkOptions {
  cameraId: string;
  broker: Broker;
  outbox: Outbox;
  /** For the heartbeat: the agent's version, and the SHA-256 of each task file by name. */
  describe: () => { version: string; release?: string; files: Record<string, string> };
  requested?: (request: AgentRequest, send: (reply: AgentReply) => void) => void;
  report: Reporter;
}

/** Keeps a connection to the broker, and sends presence and the spool over it. */
export class Uplink {
  private session: BrokerSession | undefined;
  /** Exists while the session is ready. */
  private shipper: LogShipper | undefined;
  /** The one thing that is due: a retry, a heartbeat, or the next stage of stopping. */
  private cancelTimer: Cancel | undefined;
  private readyAtMs = 0;
  private failures = 0;
  private lastFailure = '';
  private stopped: (() => void) | undefined;

  constructor(
    private readonly host: SessionHost & Pick<Host, 'random'>,
    private readonly options: UplinkOptions,
  ) {}

  start(): void {
    const session: BrokerSession = new BrokerSession(this.host, this.options.cameraId, {
      ready: () => this.ready(session),
      acknowledged: (ack) => {
        this.shipper?.acknowledged(ack);
        if (this.stopped && this.options.outbox.depth === 0) this.leave();
      },
      requested: (request) =>
        this.options.requested?.(request, (reply) => this.session?.publish('up/reply', reply)),
      closed: (reason) => this.closed(reason),
    });
    this.session = session;
    session.open(this.options.broker);
  }

  recordsWaiting(): void {
    this.shipper?.recordsWaiting();
  }

  /** Sends the status now, and then at every heartbeat. */
  announce(): void {
    if (!this.shipper || this.stopped) return;
    this.session?.publish('up/status', {
      v: AGENT_PROTOCOL,
      online: true,
      ...this.options.describe(),
      sentAt: Math.floor(this.host.clock.epochMs()),
      spooledRecords: this.options.outbox.depth,
    });
    this.schedule(HEARTBEAT_MS * (0.9 + this.host.random() / 10), () => this.announce());
  }

  /** Gives the last records a moment to be acknowledged, and signs off. */
  stop(): Promise<void> {
    return new Promise((resolve) => {
      this.stopped = resolve;
      this.cancelTimer?.();
      if (!this.session) resolve();
      else if (!this.shipper) this.session.close('the agent is stopping');
      else this.schedule(this.options.outbox.depth > 0 ? DRAIN_MS : 0, () => this.leave());
    });
  }

  private ready(session: BrokerSession): void {
    this.readyAtMs = this.host.clock.monoMs();
    this.lastFailure = '';
    this.shipper = new LogShipper(this.host, this.options.outbox, (batch) =>
      session.publish('up/logs', batch),
    );
    this.note('info', `Connected to the broker at ${this.address()}`);
    this.announce();
    this.shipper.send();
  }

  private leave(): void {
    if (!this.shipper) return;
    this.shipper.stop();
    this.shipper = undefined;
    this.schedule(LEAVE_MS, () => this.session?.close('the agent is stopping'));
    this.session?.leave();
  }

  private closed(reason: string): void {
    const wasReady = this.shipper !== undefined;
    this.cancelTimer?.();
    this.shipper?.stop();
    this.shipper = this.session = undefined;
    if (this.stopped) {
      this.stopped();
      return;
    }

    const failure = `${wasReady ? 'Lost' : 'Cannot connect to'} the broker at ${this.address()}: ${reason}`;
    // A long outage must not fill the spool with reports of itself.
    if (failure !== this.lastFailure) this.note('warning', `${failure}. Tasks run on, and the log is kept.`);
    this.lastFailure = failure;
    if (wasReady && this.host.clock.monoMs() - this.readyAtMs >= STABLE_MS) this.failures = 0;
    const waitMs = backoffMs(this.failures++, FIRST_RETRY_MS, LONGEST_RETRY_MS, () => this.host.random());
    this.schedule(waitMs, () => this.start());
  }

  private schedule(delayMs: number, action: () => void): void {
    this.cancelTimer?.();
    this.cancelTimer = this.host.clock.after(delayMs, action);
  }

  private address(): string {
    return this.options.broker.url.replace(/\/\/.*@/, '//');
  }

  private note(level: 'info' | 'warning', message: string): void {
    this.options.report({ level, tag: TAGS.agent, kind: 'agent', message });
  }
}
