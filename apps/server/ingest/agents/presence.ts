import { Injectable, type OnModuleInit } from '@nestjs/common';
import { AGENT_PROTOCOL, AgentStatus, MAX_LISTED_FILES } from '#contracts';
import { HeartbeatDrift } from '../../deployments/index.ts';
import { AgentRecords, parseJson, type ReceivedStatus } from '../../drivers/index.ts';
import { Broker, Config, Leadership, Periodic, storable } from '../../platform/index.ts';

const PAUSE_MS = 250;
const AT_ONCE = 2000;
/** Two heartbeats and a half. */
const SILENCE_SECONDS = 150;
const SILENCE_PAUSE_MS = 15_000;

/**
 * Stores each agent's last heartbeat or last will, and what follows from it for the camera. One ingester does
 * this for all: shared between two, a will could be stored after the heartbeat that followed it. Whichever
 * takes over is sent every agent's last status, which the broker retains.
 */
@Injectable()
export class Presence implements OnModuleInit {
  /** The latest status of each camera that is not yet stored. */
  private readonly heard = new Map<string, ReceivedStatus>();
  private stopListening: (() => void) | undefined;
  /** When this process was last unable to hear a heartbeat. */
  private unsubscribedAt = performance.now();

  constructor(
    private readonly broker: Broker,
    private readonly agents: AgentRecords,
    private readonly drift: HeartbeatDrift,
    private readonly config: Config,
    private readonly leadership: Leadership,
    private readonly periodic: Periodic,
  ) {}

  async onModuleInit(): Promise<void> {
    if (!this.config.has('ingest')) return;
    this.followDuty();
    // The embedded broker starts empty: no last will tells of an agent that left while it was down.
    if (!this.config.settings.mqttUrl) await this.agents.markAllOffline();
    this.periodic.every('storing presence', PAUSE_MS, () => this.store());
    this.periodic.every('looking for silent agents', SILENCE_PAUSE_MS, async () => {
      if (performance.now() - this.unsubscribedAt > SILENCE_SECONDS * 1000) await this.expireSilent();
    });
  }

  /** A broker that is killed sends no wills, so an agent that does not come back would stay online. */
  async expireSilent(): Promise<void> {
    for (const id of await this.agents.silentFor(SILENCE_SECONDS)) {
      if (!this.heard.has(id)) this.heard.set(id, { status: { v: AGENT_PROTOCOL, online: false }, at: null });
    }
  }

  /** With the embedded broker, nobody else can hear the agents. */
  private followDuty(): void {
    if (this.leadership.holds('presence') || !this.config.settings.mqttUrl) {
      this.stopListening ??= this.broker.listen('up/status', (...message) => this.hear(...message));
    } else {
      this.stopListening?.();
      this.stopListening = undefined;
      this.heard.clear();
    }
    if (!this.stopListening || !this.broker.ready) this.unsubscribedAt = performance.now();
  }

  private hear(cameraId: string, payload: Buffer, retained: boolean): void {
    const status = AgentStatus.parse(parseJson(payload));
    if (status.online) {
      const files = Object.entries(status.files).slice(0, MAX_LISTED_FILES);
      status.files = Object.fromEntries(files.map(([name, hash]) => [storable(name), hash]));
    }
    this.heard.set(cameraId, { status, at: retained ? null : new Date() });
  }

  private async store(): Promise<void> {
    this.followDuty();
    const all = [...this.heard];
    while (all.length > 0) {
      const taken = new Map(all.splice(0, AT_ONCE));
      await this.agents.record(taken);
      await this.drift.record(taken);
      for (const [id, heard] of taken) if (this.heard.get(id) === heard) this.heard.delete(id);
    }
  }
}
