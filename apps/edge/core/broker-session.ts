import {
  AGENT_PROTOCOL,
  AgentRequest,
  agentTopic,
  cameraTopicPrefix,
  LogAck,
  type AgentChannels,
  type AgentConfig,
  type AgentStatus,
} from '#contracts/agent';
import type { Cancel, Host, MqttConnection } from './host.ts';
import { reasonOf } from './log.ts';

const CONNECT_DEADLINE_MS = 20_000;
const KEEPALIVE_SECONDS = 30;
const OFFLINE: AgentStatus = { v: AGENT_PROTOCOL, online: false };

export type SessionHost = Pick<Host, 'clock' | 'connectMqtt'>;
export type Broker = NonNullable<AgentConfig['broker']>;

export interface SessionEvents {
  /** Logged in and subscribed. */
  ready(): void;
  acknowledged(ack: LogAck): void;
  requested(request: AgentRequest): void;
  /** Called once, and nothing after it. */
  closed(reason: string): void;
}

/** One connection to the broker, from the attempt to its end. */
export class BrokerSession {
  private connection: MqttConnection | undefined;
  private cancelDeadline: Cancel | undefined;
  private over = false;

  constructor(
    private readonly host: SessionHost,
    private readonly cameraId: string,
    private readonly events: SessionEvents,
  ) {}

  open({ url, username, password, ca, keepaliveSeconds = KEEPALIVE_SECONDS }: Broker): void {
    this.cancelDeadline = this.host.clock.after(CONNECT_DEADLINE_MS, () => this.close('no answer in time'));
    try {
      this.connection = this.host.connectMqtt(url, {
        protocolVersion: 4,
        clientId: this.cameraId,
        username,
        password,
        ca,
        clean: true,
        keepalive: keepaliveSeconds,
        reconnectPeriod: 0,
        // The cache of encoded numbers costs tens of megabytes.
        writeCache: false,
        will: {
          topic: agentTopic(this.cameraId, 'up/status'),
          payload: JSON.stringify(OFFLINE),
          qos: 1,
          retain: true,
        },
      });
      this.listen(this.connection);
    } catch (error) {
      this.close(reasonOf(error));
    }
  }

  publish<Channel extends 'up/logs' | 'up/status' | 'up/reply'>(
    channel: Channel,
    message: AgentChannels[Channel],
    done: () => void = () => undefined,
  ): void {
    const options = { qos: 1, retain: channel === 'up/status' } as const;
    // A publish fails only with its connection, whose end is reported.
    this.connection?.publish(agentTopic(this.cameraId, channel), JSON.stringify(message), options, done);
  }

  /** A broker discards the last will on an orderly disconnect, so the status is sent first. */
  leave(): void {
    this.publish('up/status', OFFLINE, () => {
      if (!this.over) this.connection?.end(false, () => this.close('the agent is stopping'));
    });
  }

  close(reason: string): void {
    if (this.over) return;
    this.over = true;
    this.cancelDeadline?.();
    this.connection?.end(true);
    this.events.closed(reason);
  }

  private listen(connection: MqttConnection): void {
    connection.on('error', (error) => this.close(error.message || 'the connection failed'));
    connection.on('close', () => this.close('the connection was closed'));
    connection.on('message', (topic, payload) => {
      if (this.over) return;
      const json = parseJson(payload.toString());
      if (topic === agentTopic(this.cameraId, 'down/request')) {
        const request = AgentRequest.safeParse(json).data;
        if (request) this.events.requested(request);
        return;
      }
      const ack = LogAck.safeParse(json).data;
      if (ack) this.events.acknowledged(ack);
    });
    connection.on('connect', () => {
      connection.subscribe(`${cameraTopicPrefix(this.cameraId)}down/#`, { qos: 1 }, (error) => {
        if (error) this.close(`the subscription failed: ${error.message}`);
        if (this.over) return;
        this.cancelDeadline?.();
        this.events.ready();
      });
    });
  }
}

function parseJson(payload: string): unknown {
  try {
    return JSON.parse(payload);
  } catch {
    return null;
  }
}
