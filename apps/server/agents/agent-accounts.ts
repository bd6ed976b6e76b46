import { createHash } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { AgentConfig, IssuedAgentConfig } from '#contracts';
import { Audit } from '../access/audit.ts';
import { AGENT_TASK_DIR, taskDirOf } from '../cameras/camera-links.ts';
import { Broker, isCameraId } from '../platform/broker/broker.ts';
import { Database, type Camera } from '../platform/database/database.ts';
import type { Actor } from '../platform/http/endpoint.ts';
import { errorMessage } from '../platform/log.ts';
import { randomSecret, Secrets } from '../platform/secrets.ts';
import { zoneRules } from './zone-rules.ts';

/** Each agent's broker login, and the config file that carries it. */
@Injectable()
export class AgentAccounts implements OnModuleInit {
  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
    private readonly broker: Broker,
    private readonly audit: Audit,
  ) {}

  onModuleInit(): Promise<void> {
    return this.broker.start((cameraId) => this.passwordOf(cameraId));
  }

  async passwordOf(cameraId: string): Promise<string | null> {
    const agent = isCameraId(cameraId) ? await this.db.agent.findUnique({ where: { cameraId } }) : null;
    return agent && this.secrets.unseal(agent.sealedBrokerPassword);
  }

  /** The login is made at the first call and stays the same, so asking again cuts no agent off. */
  async issueConfig(actor: Actor, camera: Camera): Promise<IssuedAgentConfig> {
    const { id, name, timeZone } = camera;
    const data = { cameraId: id, sealedBrokerPassword: this.secrets.seal(randomSecret()) };
    await this.db.agent.createMany({ data, skipDuplicates: true });
    const agent = await this.db.agent.findUniqueOrThrow({ where: { cameraId: id } });
    const password = this.secrets.unseal(agent.sealedBrokerPassword);
    await this.audit.record(actor, { action: 'camera.agent-config', subject: name });

    const warnings: string[] = [];
    await this.broker.grant(id, password).catch((error: unknown) => {
      warnings.push(
        `The broker account was not created (${errorMessage(error)}). Add the login in this config to the broker.`,
      );
    });
    const isEdge = camera.runner === 'edge';
    if (!isEdge)
      warnings.push(`${name} has the runner "firmware": its agent gets no tasks until that is "edge".`);

    const config: AgentConfig = {
      version: 1,
      camera: { id, name, timeZone, timeZoneRules: zoneRules(timeZone) },
      taskDir: isEdge ? taskDirOf(camera) : AGENT_TASK_DIR,
      ...(isEdge && { http: this.httpLogin(camera) }),
      broker: { url: this.broker.agentUrl, username: id, password },
    };
    return { config, warnings };
  }

  /** The agent answers to the camera's own login, and gets only a salted hash of it. */
  private httpLogin({
    id,
    host,
    httpPort,
    agentPort,
    username,
    sealedPassword,
  }: Camera): AgentConfig['http'] {
    const realm = `camfleet-${id}`;
    const ha1 = createHash('md5')
      .update(`${username}:${realm}:${this.secrets.unseal(sealedPassword)}`)
      .digest('hex');
    const onLoopback = /^(127\.[\d.]+|::1|localhost)$/.test(host);
    const everyAddress = host.includes(':') ? '::' : '0.0.0.0';
    return { host: onLoopback ? host : everyAddress, port: agentPort ?? httpPort, username, realm, ha1 };
  }
}
