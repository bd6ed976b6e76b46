// The outbox, and the webhooks that it sends to.
export { NotificationsModule } from './notifications.module.ts';
export { Webhooks } from './webhooks.ts';
