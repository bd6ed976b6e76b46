import * as z from 'zod';
import { line, Timestamp } from './names.ts';

export const WEBHOOK_EVENTS = [
  'rollout.finished',
  'rollout.paused',
  'camera.drifted',
  'alert.firing',
  'alert.resolved',
] as const;

const FILTERS = ['*', ...new Set(WEBHOOK_EVENTS.map((event) => event.replace(/\..*/, '.*')))];

export const NewWebhook = z.strictObject({
  name: line(100).regex(/^[\p{L}\p{N}][\p{L}\p{N} ._-]*$/u, {
    error: 'must start with a letter or digit, and hold only those, spaces and . _ -',
  }),
  url: z.url({ protocol: /^https?$/, error: 'must be an http or https URL' }).max(2000),
  events: z
    .array(z.enum([...WEBHOOK_EVENTS, ...FILTERS]))
    .min(1)
    .max(20)
    .optional()
    .describe('Every event, if absent.'),
});
export type NewWebhook = z.infer<typeof NewWebhook>;

export const Webhook = z
  .object({
    name: z.string(),
    origin: z.string().describe('The rest of the URL may hold a token, and is never shown.'),
    events: z.array(z.string()),
    createdAt: Timestamp,
  })
  .meta({ id: 'Webhook' });
export type Webhook = z.infer<typeof Webhook>;

/** The only reply that holds the signing secret. */
export const CreatedWebhook = Webhook.extend({ secret: z.string() });
export type CreatedWebhook = z.infer<typeof CreatedWebhook>;

export const WebhookList = z.object({ items: z.array(Webhook) });
export type WebhookList = z.infer<typeof WebhookList>;

export const WebhookDeliveryList = z.object({
  items: z.array(
    z.object({
      id: z.uuid(),
      event: z.string(),
      state: z.enum(['pending', 'delivered', 'failed']),
      attempts: z.int(),
      error: z.string().nullable(),
      createdAt: Timestamp,
      nextTryAt: Timestamp.nullable(),
    }),
  ),
});
export type WebhookDeliveryList = z.infer<typeof WebhookDeliveryList>;

export const WebhookTest = z.object({ delivered: z.boolean(), error: z.string().nullable() });
export type WebhookTest = z.infer<typeof WebhookTest>;
