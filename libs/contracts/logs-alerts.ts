import * as z from 'zod';
import { LogQueryText } from './logs.ts';
import { line, Timestamp } from './names.ts';

export const SearchName = line(100).regex(/^[\p{L}\p{N}][\p{L}\p{N} ._-]*$/u, {
  error: 'must start with a letter or digit, and hold only those, spaces and . _ -',
});

const seconds = z
  .int()
  .min(1)
  .max(7 * 86_400)
  .describe('How far back it looks.');

export const AlertRule = z.discriminatedUnion('when', [
  z.strictObject({ when: z.literal('above'), count: z.int().min(0), seconds }),
  z.strictObject({ when: z.literal('silent'), seconds }),
]);
export type AlertRule = z.infer<typeof AlertRule>;

export const SearchToSave = z.strictObject({
  query: LogQueryText,
  since: line(40).optional(),
  alert: AlertRule.optional(),
});
export type SearchToSave = z.infer<typeof SearchToSave>;

export const SavedSearch = z
  .object({
    name: z.string(),
    query: z.string(),
    since: z.string().nullable(),
    author: z.string(),
    alert: AlertRule.nullable(),
    firingSince: Timestamp.nullable(),
    silentCameras: z.array(z.string()),
    checkedAt: Timestamp.nullable(),
    error: z.string().nullable().describe('Why the alert could not be checked.'),
  })
  .meta({ id: 'SavedSearch' });
export type SavedSearch = z.infer<typeof SavedSearch>;

export const SavedSearchList = z.object({ items: z.array(SavedSearch) });
export type SavedSearchList = z.infer<typeof SavedSearchList>;
