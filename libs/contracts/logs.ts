import * as z from 'zod';
import { LOG_LEVELS } from './agent/log-levels.ts';
import { line, Timestamp } from './names.ts';

export const MAX_LOG_PAGE = 1000;

export const LogFilter = z.object({
  query: line(1000).default(''),
  since: line(40)
    .optional()
    .describe('A time such as 2026-03-02T08:00:00Z, or an age such as 15m, 1h or 7d.'),
  until: line(40).optional(),
});
export type LogFilter = z.infer<typeof LogFilter>;

export const LogSearch = LogFilter.extend({
  limit: z.coerce.number().int().min(1).max(MAX_LOG_PAGE).default(100),
  cursor: line(100).optional().describe('The `next` of the page before.'),
});
export type LogSearch = z.infer<typeof LogSearch>;

export const LogEntry = z
  .object({
    id: z.string(),
    camera: z.string(),
    time: Timestamp.describe("When it happened, by the server's clock."),
    deviceTime: Timestamp.nullable(),
    receivedAt: Timestamp,
    source: z.string().describe('`agent`, `camera` or `camfleet`.'),
    level: z.enum(LOG_LEVELS),
    tag: z.string(),
    message: z.string(),
    kind: z.string().nullable(),
    file: z.string().nullable(),
    event: z.int().nullable(),
    run: z.string().nullable(),
    exitCode: z.int().nullable(),
    durationMs: z.int().nullable(),
    rollout: z.int().nullable(),
    detail: z.record(z.string(), z.unknown()).nullable(),
  })
  .meta({ id: 'LogEntry' });
export type LogEntry = z.infer<typeof LogEntry>;

export const LogPage = z.object({ items: z.array(LogEntry), next: z.string().nullable() });
export type LogPage = z.infer<typeof LogPage>;

export const LogCount = z.object({ count: z.int() });
export type LogCount = z.infer<typeof LogCount>;
