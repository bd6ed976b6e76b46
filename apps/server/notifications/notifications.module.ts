import { Module } from '@nestjs/common';
import { Outbox } from './outbox.ts';
import { WebhooksController } from './webhooks.controller.ts';
import { Webhooks } from './webhooks.ts';

@Module({ controllers: [WebhooksController], providers: [Outbox, Webhooks], exports: [Webhooks] })
export class NotificationsModule {}
