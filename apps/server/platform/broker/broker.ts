import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import mqtt, { type IClientOptions, type MqttClient } from 'mqtt';
import { agentTopic, parseAgentTopic, type AgentChannel, type AgentChannels } from '#contracts/agent';
import { Config } from '../config.ts';
import { isWildcard, localUrl, withoutLogin } from '../listen.ts';
import { errorMessage, Log } from '../log.ts';
import { randomSecret } from '../secrets.ts';
import { readBrokerCa } from './broker-ca.ts';
import { SERVER_USERNAME, startEmbeddedBroker, type EmbeddedBroker } from './embedded-broker.ts';
import { MosquittoAccounts } from './mosquitto-accounts.ts';

export type UpChannel = Extract<AgentChannel, `up/${string}`>;
/** What it throws is logged, and the message is dropped. */
export type ChannelListener = (cameraId: string, payload: Buffer, retained: boolean) => void | Promise<void>;

export function isCameraId(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/.test(text);
}

/** The server's link to the agents. It is an ordinary MQTT client, also of the embedded broker. */
@Injectable()
export class Broker implements OnApplicationShutdown {
  /** Where agents are told to connect. */
  agentUrl = '';
  private ca: string | undefined;
  private embedded: EmbeddedBroker | undefined;
  private client: MqttClient | undefined;
  private readonly listeners = new Map<UpChannel, ChannelListener>();

  constructor(
    private readonly config: Config,
    private readonly log: Log,
  ) {}

  /** What agents are told to verify the broker against. */
  get agentCa(): string | undefined {
    return this.agentUrl.startsWith('mqtts:') ? this.ca : undefined;
  }

  get ready(): boolean {
    return this.client?.connected ?? false;
  }

  /** One listener a channel. Call it in a constructor: `start` subscribes to what is listened to by then. */
  listen(channel: UpChannel, listener: ChannelListener): void {
    this.listeners.set(channel, listener);
  }

  /** `passwordOf` is for the embedded broker: a camera's password, or null if it has none. */
  async start(passwordOf: (cameraId: string) => Promise<string | null>): Promise<void> {
    const { mqttUrl, agentBrokerUrl, host, mqttPort, brokerCaFile } = this.config.settings;
    if (brokerCaFile !== undefined) this.ca = await readBrokerCa(brokerCaFile);
    if (mqttUrl) {
      this.agentUrl = agentBrokerUrl ?? withoutLogin(mqttUrl);
      return this.connect(mqttUrl, {
        clientId: `${SERVER_USERNAME}-${randomUUID()}`,
        ca: this.ca,
        rejectUnauthorized: true,
      });
    }
    const password = randomSecret();
    this.embedded = await startEmbeddedBroker({
      host,
      port: mqttPort,
      passwordOf: async (username) => (username === SERVER_USERNAME ? password : passwordOf(username)),
    });
    const { port } = this.embedded;
    this.agentUrl = agentBrokerUrl ?? localUrl('mqtt', isWildcard(host) ? hostname() : host, port);
    const login = { clientId: SERVER_USERNAME, username: SERVER_USERNAME, password };
    return this.connect(localUrl('mqtt', host, port), login);
  }

  /** At most once: an agent asks again for whatever it has not heard. */
  async publish<Channel extends AgentChannel>(
    cameraId: string,
    channel: Channel,
    payload: AgentChannels[Channel],
  ): Promise<void> {
    await this.connected().publishAsync(agentTopic(cameraId, channel), JSON.stringify(payload));
  }

  /** Makes the camera's login work. The embedded broker needs no telling: it asks the database. */
  async grant(cameraId: string, password: string): Promise<void> {
    if (!this.embedded) await new MosquittoAccounts(this.connected()).grant(cameraId, password);
  }

  async revoke(cameraId: string): Promise<void> {
    if (this.embedded) this.embedded.disconnect(cameraId);
    else await new MosquittoAccounts(this.connected()).revoke(cameraId);
  }

  async onApplicationShutdown(): Promise<void> {
    await this.client?.endAsync(true);
    await this.embedded?.close();
  }

  private connected(): MqttClient {
    if (!this.client?.connected) throw new Error('the broker cannot be reached');
    return this.client;
  }

  private async dispatch(topic: string, payload: Buffer, retained: boolean): Promise<void> {
    const source = parseAgentTopic(topic);
    if (!source || !isCameraId(source.cameraId) || payload.length === 0) return;
    try {
      await this.listeners.get(source.channel as UpChannel)?.(source.cameraId, payload, retained);
    } catch (error) {
      this.log.warn("an agent's message was not taken", { ...source, error: errorMessage(error) });
    }
  }

  private async connect(url: string, login: IClientOptions): Promise<void> {
    const options = { ...login, writeCache: false, queueQoSZero: false, reconnectOnConnackError: true };
    try {
      const client = await mqtt.connectAsync(url, { ...options, connectTimeout: 10_000 }, false);
      this.client = client;
      client.setMaxListeners(0);
      client.on('error', (error) => this.log.warn('trouble with the broker', { error: errorMessage(error) }));
      client.on('message', (topic, payload, { retain }) => void this.dispatch(topic, payload, retain));
      const topics = [...this.listeners.keys()].map((channel) => agentTopic('+', channel));
      await client.subscribeAsync(topics, { qos: 1 });
    } catch (error) {
      const cause = errorMessage(error);
      throw new Error(
        `Cannot use the broker at ${withoutLogin(url)}: ${cause}. Check MQTT_URL${url.startsWith('mqtts:') ? ' and CAMFLEET_BROKER_CA_FILE' : ''}.`,
        {
          cause: error,
        },
      );
    }
  }
}
