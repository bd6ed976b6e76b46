import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import {
  Config,
  Database,
  Log,
  Periodic,
  Secrets,
  storable,
  webhookCheck,
  type Webhook,
} from '../platform/index.ts';
import { pauseAfterMs, type Message } from './message.ts';
import { post, POST_DEADLINE_SECONDS } from './post.ts';

const SWEEP_PAUSE_MS = 1000;
const AT_ONCE = 8;
/** A message whose sender died is due again after this long. */
const LEASE_SECONDS = POST_DEADLINE_SECONDS + 5;
const KEPT_MS = 7 * 86_400_000;
const PRUNE_PAUSE_MS = 3_600_000;

/** Sends what is due, at least once. Each webhook has its own loop, so a slow one holds up no other. */
@Injectable()
export class Outbox implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly draining = new Map<string, Promise<void>>();
  private stopped = false;

  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
    private readonly config: Config,
    private readonly periodic: Periodic,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.sweep('sending webhooks', SWEEP_PAUSE_MS, () => this.sweep());
    this.periodic.sweep('pruning webhook deliveries', PRUNE_PAUSE_MS, async () => {
      await this.db.webhookDelivery.deleteMany({
        where: { createdAt: { lt: new Date(Date.now() - KEPT_MS) } },
      });
    });
  }

  async onModuleDestroy(): Promise<void> {
    this.stopped = true;
    await Promise.all(this.draining.values());
  }

  private async sweep(): Promise<void> {
    const due = await this.db.webhook.findMany({
      where: { deliveries: { some: { dueAt: { lte: new Date() } } } },
    });
    for (const webhook of due.filter(({ id }) => !this.draining.has(id))) {
      const drained = this.drain(webhook)
        .catch((error: unknown) => this.log.error('sending a webhook failed', error, { name: webhook.name }))
        .finally(() => this.draining.delete(webhook.id));
      this.draining.set(webhook.id, drained);
    }
  }

  private async drain(webhook: Webhook): Promise<void> {
    while (!this.stopped) {
      const messages = await this.db.$queryRaw<(Message & { attempts: number })[]>`
        WITH due AS (
          SELECT id FROM "WebhookDelivery" WHERE "webhookId" = ${webhook.id}::uuid AND "dueAt" <= now()
          ORDER BY "dueAt" LIMIT ${AT_ONCE} FOR UPDATE SKIP LOCKED)
        UPDATE "WebhookDelivery" d
        SET attempts = attempts + 1, "dueAt" = now() + make_interval(secs => ${LEASE_SECONDS})
        FROM due WHERE d.id = due.id RETURNING d.id, body, attempts`;
      if (messages.length === 0) return;
      await Promise.all(messages.map((message) => this.send(webhook, message)));
    }
  }

  private async send(webhook: Webhook, message: Message & { attempts: number }): Promise<void> {
    const { secrets } = this;
    const error = await post(
      secrets.unseal(webhook.sealedUrl),
      secrets.unseal(webhook.sealedSecret),
      message,
      webhookCheck(this.config.settings),
    );
    const pauseMs = error === null ? null : pauseAfterMs(message.attempts);
    await this.db.webhookDelivery.updateMany({
      where: { id: message.id, attempts: message.attempts },
      data: {
        error: error && storable(error),
        deliveredAt: error === null ? new Date() : null,
        dueAt: pauseMs === null ? null : new Date(Date.now() + pauseMs),
      },
    });
    if (error !== null && pauseMs === null)
      this.log.warn('gave up on a webhook', { name: webhook.name, error });
  }
}
