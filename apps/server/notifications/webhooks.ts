import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type {
  CreatedWebhook,
  NewWebhook,
  Webhook,
  WebhookDeliveryList,
  WebhookList,
  WebhookTest,
} from '#contracts';
import { byName } from '#contracts/name-order';
import { Audit, type Actor } from '../access/index.ts';
import {
  Config,
  Database,
  Problem,
  Secrets,
  webhookCheck,
  type Transaction,
  type Webhook as WebhookRow,
} from '../platform/index.ts';
import { messageBody, newSigningSecret } from './message.ts';
import { post } from './post.ts';

const MAX_WEBHOOKS = 50;
const DELIVERIES_LISTED = 100;

/** The addresses that are told of events, and the way to tell them. */
@Injectable()
export class Webhooks {
  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
    private readonly config: Config,
    private readonly audit: Audit,
  ) {}

  /**
   * Puts the event in the outbox of each webhook that wants it. Give the transaction of the change that it
   * tells of, so that the two stand or fall together. The payload must hold no secret.
   */
  async emit(event: string, payload: object, transaction: Transaction = this.db): Promise<void> {
    const filters = ['*', event, event.replace(/\..*/, '.*')];
    await transaction.$executeRaw`
      INSERT INTO "WebhookDelivery" (id, "webhookId", event, body)
      SELECT gen_random_uuid(), id, ${event}, ${messageBody(event, payload)}
      FROM "Webhook" WHERE events && ${filters}::text[] FOR KEY SHARE`;
  }

  async create(actor: Actor, { name, url, events = ['*'] }: NewWebhook): Promise<CreatedWebhook> {
    const { hostname, origin } = new URL(url);
    const fault = webhookCheck(this.config.settings)(hostname);
    if (fault) throw new Problem(422, `${fault}.`);
    const secret = newSigningSecret();
    const data = { name, events, sealedUrl: this.secrets.seal(url), sealedSecret: this.secrets.seal(secret) };
    return this.db.$transaction(async (transaction) => {
      if ((await transaction.webhook.count()) >= MAX_WEBHOOKS) {
        throw new Problem(422, `There may be at most ${MAX_WEBHOOKS} webhooks.`);
      }
      const [row] = await transaction.webhook.createManyAndReturn({ data, skipDuplicates: true });
      if (!row) throw new Problem(409, `There is already a webhook named "${name}".`);
      const entry = { action: 'webhook.create', subject: name, detail: { origin, events } };
      await this.audit.record(actor, entry, transaction);
      return { ...this.present(row), secret };
    });
  }

  async list(): Promise<WebhookList> {
    const rows = (await this.db.webhook.findMany()).sort(byName);
    return { items: rows.map((row) => this.present(row)) };
  }

  async delete(actor: Actor, name: string): Promise<void> {
    const { id } = await this.named(name);
    await this.db.$transaction(async (transaction) => {
      await transaction.webhook.deleteMany({ where: { id } });
      await this.audit.record(actor, { action: 'webhook.delete', subject: name }, transaction);
    });
  }

  /** Sends a `webhook.test` event now, once. */
  async test(actor: Actor, name: string): Promise<WebhookTest> {
    const { sealedUrl, sealedSecret } = await this.named(name);
    await this.audit.record(actor, { action: 'webhook.test', subject: name });
    const message = { id: randomUUID(), body: messageBody('webhook.test', { webhook: name }) };
    const error = await post(
      this.secrets.unseal(sealedUrl),
      this.secrets.unseal(sealedSecret),
      message,
      webhookCheck(this.config.settings),
    );
    return { delivered: error === null, error };
  }

  async deliveries(name: string): Promise<WebhookDeliveryList> {
    const rows = await this.db.webhookDelivery.findMany({
      where: { webhookId: (await this.named(name)).id },
      omit: { body: true },
      orderBy: { createdAt: 'desc' },
      take: DELIVERIES_LISTED,
    });
    return {
      items: rows.map(({ id, event, attempts, error, createdAt, dueAt, deliveredAt }) => ({
        id,
        event,
        state: deliveredAt ? 'delivered' : dueAt ? 'pending' : 'failed',
        attempts,
        error,
        createdAt: createdAt.toISOString(),
        nextTryAt: dueAt?.toISOString() ?? null,
      })),
    };
  }

  private async named(name: string): Promise<WebhookRow> {
    const row = await this.db.webhook.findUnique({ where: { name } });
    if (!row) throw new Problem(404, `No webhook is named "${name}".`);
    return row;
  }

  private present({ name, events, sealedUrl, createdAt }: WebhookRow): Webhook {
    const { origin } = new URL(this.secrets.unseal(sealedUrl));
    return { name, origin, events, createdAt: createdAt.toISOString() };
  }
}
