import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import mqtt, { type IClientOptions, type MqttClient } from 'mqtt';
import { agentTopic, parseAgentTopic, type AgentChannel, type AgentChannels } from '#contracts/agent';
import { Config } from '../config.ts';
import { isWildcard, localUrl, withoutLogin } from '../listen.ts';
import { errorMessage, Log } from '../log.ts';
import { randomSecret } from '../secrets.ts';
import { SERVER_USERNAME, startEmbeddedBroker, type EmbeddedBroker } from './embedded-broker.ts';
import { MosquittoAccounts } from './mosquitto-accounts.ts';

export interface AgentListener {
  /** For the embedded broker: a camera's password, or null if it has none. */
  passwordOf(cameraId: string): Promise<string | null>;
  received(cameraId: string, channel: string, payload: Buffer): void;
}

/** The server's link to the agents. It is an ordinary MQTT client, also of the embedded broker. */
@Injectable()
export class Broker implements OnApplicationShutdown {
  /** Where agents are told to connect. */
  agentUrl = '';
  private embedded: EmbeddedBroker | undefined;
  private client: MqttClient | undefined;

  constructor(
    private readonly config: Config,
    private readonly log: Log,
  ) {}

  get ready(): boolean {
    return this.client?.connected ?? false;
  }

  async start(listener: AgentListener): Promise<void> {
    const { mqttUrl, agentBrokerUrl, host, mqttPort } = this.config.settings;
    if (mqttUrl) {
      this.agentUrl = agentBrokerUrl ?? withoutLogin(mqttUrl);
      return this.connect(mqttUrl, { clientId: `${SERVER_USERNAME}-${randomUUID()}` }, listener);
    }
    const password = randomSecret();
    this.embedded = await startEmbeddedBroker({
      host,
      port: mqttPort,
      passwordOf: async (username) =>
        username === SERVER_USERNAME ? password : listener.passwordOf(username),
    });
    const { port } = this.embedded;
    this.agentUrl = agentBrokerUrl ?? localUrl('mqtt', isWildcard(host) ? hostname() : host, port);
    const login = { clientId: SERVER_USERNAME, username: SERVER_USERNAME, password };
    return this.connect(localUrl('mqtt', host, port), login, listener);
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

  private async connect(url: string, login: IClientOptions, listener: AgentListener): Promise<void> {
    const options = { ...login, writeCache: false, queueQoSZero: false, reconnectOnConnackError: true };
    try {
      const client = await mqtt.connectAsync(url, { ...options, connectTimeout: 10_000 }, false);
      this.client = client;
      client.setMaxListeners(0);
      client.on('error', (error) => this.log.warn('trouble with the broker', { error: errorMessage(error) }));
      client.on('message', (topic, payload) => {
        const source = parseAgentTopic(topic);
        if (source) listener.received(source.cameraId, source.channel, payload);
      });
      await client.subscribeAsync([agentTopic('+', 'up/logs'), agentTopic('+', 'up/status')], { qos: 1 });
    } catch (error) {
      const cause = errorMessage(error);
      throw new Error(`Cannot use the broker at ${withoutLogin(url)}: ${cause}. Check MQTT_URL.`, {
        cause: error,
      });
    }
  }
}
