import * as z from 'zod';
import { LogEntry } from './logs.ts';
import { line, Timestamp } from './names.ts';

export const ExplainQuery = z.object({
  event: z.coerce.number().int().min(0),
  file: line(255).optional().describe('Needed only if several files have an event of that id.'),
  at: line(40).describe(
    "A time, a time of day or an age. Without an offset it is in the camera's time zone.",
  ),
});
export type ExplainQuery = z.infer<typeof ExplainQuery>;

export const EventExplanation = z.object({
  camera: z.string(),
  time: Timestamp,
  timeZone: z.string().describe('Of the times in the texts.'),
  template: z.string(),
  version: z.int().nullable(),
  file: z.string(),
  event: z.int(),
  outcome: z.enum(['ran', 'skipped', 'waiting', 'not-fired', 'ignored']),
  summary: z.string(),
  reasons: z.array(z.object({ code: z.string(), message: z.string() })),
  caveats: z.array(z.string()).describe('What the replay could not know.'),
  entries: z.array(LogEntry).describe('What the camera logged of the event within a minute, oldest first.'),
});
export type EventExplanation = z.infer<typeof EventExplanation>;
