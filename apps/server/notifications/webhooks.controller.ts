import { Body, Controller, Delete, Get, Param, Post } from '@nestjs/common';
import { CreatedWebhook, NewWebhook, WebhookDeliveryList, WebhookList, WebhookTest } from '#contracts';
import { Caller, type Actor } from '../access/index.ts';
import { Endpoint } from '../platform/index.ts';
import { Webhooks } from './webhooks.ts';

@Controller('webhooks')
export class WebhooksController {
  constructor(private readonly webhooks: Webhooks) {}

  @Get()
  @Endpoint({ role: 'admin', summary: 'List the webhooks', returns: WebhookList })
  list(): Promise<WebhookList> {
    return this.webhooks.list();
  }

  @Post()
  @Endpoint({ role: 'admin', summary: 'Add a webhook', returns: CreatedWebhook, status: 201 })
  create(@Caller() actor: Actor, @Body({ schema: NewWebhook }) webhook: NewWebhook): Promise<CreatedWebhook> {
    return this.webhooks.create(actor, webhook);
  }

  @Delete(':name')
  @Endpoint({ role: 'admin', summary: 'Remove a webhook, and what it has not yet been sent' })
  delete(@Caller() actor: Actor, @Param('name') name: string): Promise<void> {
    return this.webhooks.delete(actor, name);
  }

  @Post(':name/test')
  @Endpoint({ role: 'admin', summary: 'Send a test event now', returns: WebhookTest })
  test(@Caller() actor: Actor, @Param('name') name: string): Promise<WebhookTest> {
    return this.webhooks.test(actor, name);
  }

  @Get(':name/deliveries')
  @Endpoint({
    role: 'admin',
    summary: "List a webhook's last 100 deliveries, newest first",
    returns: WebhookDeliveryList,
  })
  deliveries(@Param('name') name: string): Promise<WebhookDeliveryList> {
    return this.webhooks.deliveries(name);
  }
}
