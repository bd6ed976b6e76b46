import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { IssuedAgentConfig } from '#contracts';
import { Audit, type Actor } from '../../access/index.ts';
import {
  batched,
  Broker,
  Database,
  errorMessage,
  isCameraId,
  Problem,
  randomSecret,
  Secrets,
  type Camera,
} from '../../platform/index.ts';
import { agentConfigFor } from './agent-config.ts';

/** Each agent's broker login, and the config file that carries it. */
@Injectable()
export class AgentAccounts implements OnModuleInit {
  /** After an outage the whole fleet logs in at once. */
  private readonly sealedPasswordOf = batched(async (cameraIds: string[]) => {
    const { rows } = await this.db.pool.query<{ id: string; sealed: string | null }>(
      'SELECT "cameraId" AS id, "sealedBrokerPassword" AS sealed FROM "Agent" WHERE "cameraId" = ANY($1)',
      [cameraIds],
    );
    const found = new Map(rows.map(({ id, sealed }) => [id, sealed]));
    return cameraIds.map((id) => found.get(id));
  });

  /** Cameras whose login is being ended. The database may still show it. */
  private readonly ending = new Set<string>();

  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
    private readonly broker: Broker,
    private readonly audit: Audit,
  ) {}

  onModuleInit(): Promise<void> {
    return this.broker.start(async (cameraId) => {
      // A password that was read while its login was being ended may be out of date.
      if (this.ending.has(cameraId)) return null;
      const password = await this.passwordOf(cameraId);
      return this.ending.has(cameraId) ? null : password;
    });
  }

  async passwordOf(cameraId: string): Promise<string | null> {
    const sealed = isCameraId(cameraId) ? await this.sealedPasswordOf(cameraId) : null;
    return sealed ? this.secrets.unseal(sealed) : null;
  }

  async issueConfig(actor: Actor, camera: Camera): Promise<IssuedAgentConfig> {
    await this.audit.record(actor, { action: 'camera.agent-config', subject: camera.name });
    return this.configOf(camera);
  }

  /** The login is made at the first call and stays the same, so asking again cuts no agent off. */
  async configOf(camera: Camera): Promise<IssuedAgentConfig> {
    const { id, name } = camera;
    const fresh = this.secrets.seal(randomSecret());
    const [{ sealed, wasKnown }] = await this.db.$queryRaw<[{ sealed: string; wasKnown: boolean }]>`
      INSERT INTO "Agent" AS a ("cameraId", "sealedBrokerPassword") VALUES (${id}::uuid, ${fresh})
      ON CONFLICT ("cameraId") DO UPDATE SET "sealedBrokerPassword" = coalesce(a."sealedBrokerPassword", excluded."sealedBrokerPassword")
      RETURNING "sealedBrokerPassword" AS sealed, xmax <> 0 AS "wasKnown"`;
    const password = this.secrets.unseal(sealed);

    // A forced revocation may have left the account, with its old password, at the broker.
    if (wasKnown && sealed === fresh) await this.broker.revoke(id).catch(() => undefined);
    const warnings: string[] = [];
    await this.broker.grant(id, password).catch((error: unknown) => {
      warnings.push(
        `The broker account was not created (${errorMessage(error)}). Add the login in this config to the broker.`,
      );
    });
    if (camera.runner !== 'edge')
      warnings.push(`${name} has the runner "firmware": its agent gets no tasks until that is "edge".`);

    const { agentUrl: url, agentCa: ca } = this.broker;
    const broker = { url, username: id, password, ...(ca !== undefined && { ca }) };
    return { config: agentConfigFor(camera, this.secrets.unseal(camera.sealedPassword), broker), warnings };
  }

  /** The new password is not sent over the old connection, which may be a thief's. */
  async rotate(actor: Actor, camera: Camera, force: boolean): Promise<IssuedAgentConfig> {
    await this.endLogin(actor, camera, 'camera.agent-rotate', force);
    return this.configOf(camera);
  }

  revoke(actor: Actor, camera: Camera, force: boolean): Promise<void> {
    return this.endLogin(actor, camera, 'camera.agent-revoke', force);
  }

  private async endLogin(actor: Actor, camera: Camera, action: string, force: boolean): Promise<void> {
    this.ending.add(camera.id);
    await this.cutOff(actor, camera, action, force).finally(() => this.ending.delete(camera.id));
  }

  /** The broker comes first: a login is never recorded as ended while it still works. */
  private async cutOff(actor: Actor, { id, name }: Camera, action: string, force: boolean): Promise<void> {
    const where = { cameraId: id };
    if (!(await this.db.agent.findUnique({ where }))) {
      throw new Problem(
        409,
        `${name} has never had a broker login. "camfleet cameras agent-config" makes one.`,
      );
    }
    await this.broker.revoke(id).catch((error: unknown) => {
      if (force) return;
      const cure = `Try again, or use --force and delete the account ${id} at the broker.`;
      throw new Problem(502, `The broker login of ${name} was not revoked (${errorMessage(error)}). ${cure}`);
    });
    await this.db.$transaction(async (transaction) => {
      await transaction.agent.updateMany({ where, data: { sealedBrokerPassword: null, online: false } });
      await this.audit.record(actor, { action, subject: name, detail: { force } }, transaction);
    });
    // The agent may have come back between the first cut and the commit.
    await this.broker.revoke(id).catch(() => undefined);
  }
}
