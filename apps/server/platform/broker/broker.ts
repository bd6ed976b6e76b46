import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import mqtt, { type IClientOptions, type MqttClient } from 'mqtt';
import { agentTopic, parseAgentTopic, type AgentChannel, type AgentChannels } from '#contracts/agent';
import { Config } from '../config.ts';
import { within } from '../deadline.ts';
import { isWildcard, localUrl, withoutLogin } from '../listen.ts';
import { errorMessage, Log } from '../log.ts';
import { randomSecret } from '../secrets.ts';
import { brokerTls, warnOfUncoveredName } from './broker-ca.ts';
import { SERVER_USERNAME, startEmbeddedBroker, type EmbeddedBroker } from './embedded-broker.ts';
import { MosquittoAccounts } from './mosquitto-accounts.ts';

export type UpChannel = Extract<AgentChannel, `up/${string}`>;
/** What it throws is logged, and the message is dropped. */
export type ChannelListener = (cameraId: string, payload: Buffer, retained: boolean) => void | Promise<void>;

/** The broker gives each message of this channel to one of the processes that listen. */
const SHARED_CHANNEL: UpChannel = 'up/logs';
const SUBSCRIBE_DEADLINE_MS = 10_000;

export function isCameraId(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/.test(text);
}

/** The server's link to the agents. It is an ordinary MQTT client, also of the embedded broker. */
@Injectable()
export class Broker implements OnApplicationShutdown {
  /** Where agents are told to connect. */
  agentUrl = '';
  /** When this process last became able to hear agents. */
  readyAt = new Date();
  private ca: string | undefined;
  private embedded: EmbeddedBroker | undefined;
  private client: MqttClient | undefined;
  private subscribed = false;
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
    return this.subscribed && this.client?.connected === true;
  }

  /** One listener a channel, at any time. Returns the means to stop listening. */
  listen(channel: UpChannel, listener: ChannelListener): () => void {
    this.listeners.set(channel, listener);
    if (this.client?.connected) this.subscribeOrReconnect(this.client, [channel]);
    return () => {
      this.listeners.delete(channel);
      if (this.client?.connected) this.client.unsubscribe(this.filterOf(channel), () => undefined);
    };
  }

  /** `passwordOf` is for the embedded broker: a camera's password, or null if it has none. */
  async start(passwordOf: (cameraId: string) => Promise<string | null>): Promise<void> {
    const { mqttUrl, agentBrokerUrl, host, mqttPort } = this.config.settings;
    const { files: tls, ca } = brokerTls(this.config);
    this.ca = ca;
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
      tls,
      log: this.log,
      passwordOf: async (username) => (username === SERVER_USERNAME ? password : passwordOf(username)),
    });
    const { port, ownUrl } = this.embedded;
    this.agentUrl =
      agentBrokerUrl ?? localUrl(tls ? 'mqtts' : 'mqtt', isWildcard(host) ? hostname() : host, port);
    warnOfUncoveredName(tls, this.agentUrl, this.log);
    const login = { clientId: SERVER_USERNAME, username: SERVER_USERNAME, password };
    return this.connect(ownUrl, login);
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

  private filterOf(channel: UpChannel): string {
    const group = channel === SHARED_CHANNEL && !this.embedded ? '$share/camfleet/' : '';
    return group + agentTopic('+', channel);
  }

  /** At most once, since the session is not kept: a receipt for each message would only slow the broker. */
  private async subscribe(client: MqttClient, channels: UpChannel[]): Promise<void> {
    // Each message that waits for the socket listens to it, and one batch has thousands of acknowledgements.
    client.stream.setMaxListeners(0);
    const filters = channels.map((channel) => this.filterOf(channel));
    if (filters.length > 0) {
      const granted = client.subscribeAsync(filters, { qos: 0 });
      await within(SUBSCRIBE_DEADLINE_MS, granted, 'it did not answer a subscription');
    }
    if (!this.subscribed) this.readyAt = new Date();
    this.subscribed = true;
  }

  private subscribeOrReconnect(client: MqttClient, channels: UpChannel[]): void {
    const { stream } = client;
    this.subscribe(client, channels).catch((error: unknown) => {
      if (client.disconnecting) return;
      this.log.warn('the broker accepted no subscription', { error: errorMessage(error) });
      stream.destroy();
    });
  }

  private async dispatch(topic: string, payload: Buffer, retained: boolean): Promise<void> {
    const source = parseAgentTopic(topic);
    if (!source || !isCameraId(source.cameraId) || payload.length === 0) return;
    try {
      await this.listeners.get(source.channel as UpChannel)?.(source.cameraId, payload, retained);
    } catch (error) {
      this.log.warn("an agent's message was rejected", { ...source, error: errorMessage(error) });
    }
  }

  private async connect(url: string, login: IClientOptions): Promise<void> {
    const options = {
      ...login,
      writeCache: false,
      queueQoSZero: false,
      reconnectOnConnackError: true,
      resubscribe: false,
      keepalive: 20,
    };
    try {
      const client = await mqtt.connectAsync(url, { ...options, connectTimeout: 10_000 }, false);
      this.client = client;
      client.setMaxListeners(0);
      client.on('error', (error) => this.log.warn('trouble with the broker', { error: errorMessage(error) }));
      client.on('message', (topic, payload, { retain }) => void this.dispatch(topic, payload, retain));
      client.on('close', () => {
        if (this.subscribed && !client.disconnecting) this.log.warn('lost the broker');
        this.subscribed = false;
      });
      client.on('connect', () => this.subscribeOrReconnect(client, [...this.listeners.keys()]));
      await this.subscribe(client, [...this.listeners.keys()]);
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
