import * as z from 'zod';
import { LOG_LEVELS } from './agent/log-levels.ts';
import { line, Timestamp } from './names.ts';

export const MAX_LOG_PAGE = 1000;
export const LOG_FACETS = ['camera', 'level', 'tag', 'kind', 'source', 'file', 'template'] as const;
export type LogFacetField = (typeof LOG_FACETS)[number];

const whole = (least: number, most: number, usual: number): z.ZodDefault<z.ZodCoercedNumber> =>
  z.coerce.number().int().min(least).max(most).default(usual);

export const LogQueryText = line(1000).describe(
  'Words, "phrases", prefix*, -not, OR, brackets and fields. A mistake gives a 400 whose `position` counts from 0.',
);

export const LogFilter = z.object({
  query: LogQueryText.default(''),
  since: line(40)
    .optional()
    .describe('A time such as 2026-03-02T08:00:00Z, or an age such as 15m, 1h or 7d.'),
  until: line(40).optional().describe('The same. The range ends just before it.'),
});
export type LogFilter = z.infer<typeof LogFilter>;

export const LogSearch = LogFilter.extend({
  limit: whole(1, MAX_LOG_PAGE, 100),
  cursor: line(100).optional().describe('The `next` of the page before.'),
});
export type LogSearch = z.infer<typeof LogSearch>;

export const LogEntry = z
  .object({
    id: z.string(),
    camera: z.string().describe('Empty in an entry about a whole rollout.'),
    time: Timestamp.describe("When it happened, by the server's clock."),
    deviceTime: Timestamp.nullable(),
    receivedAt: Timestamp,
    source: z.string().describe('`agent`, `camera` (read from syslog.cgi), `syslog` or `camfleet`.'),
    level: z.enum(LOG_LEVELS),
    tag: z.string(),
    message: z.string(),
    kind: z.string().nullable(),
    file: z.string().nullable(),
    template: z.string().nullable(),
    event: z.int().nullable(),
    run: z.string().nullable(),
    exitCode: z.int().nullable(),
    durationMs: z.int().nullable(),
    rollout: z.int().nullable(),
    detail: z.record(z.string(), z.unknown()).nullable(),
  })
  .meta({ id: 'LogEntry' });
export type LogEntry = z.infer<typeof LogEntry>;

export const LogEntryId = z.string().regex(/^\d{1,18}$/, { error: "must be an entry's id" });

export const LogPage = z.object({ items: z.array(LogEntry), next: z.string().nullable() });
export type LogPage = z.infer<typeof LogPage>;

/** Oldest first. */
export const LogExcerpt = z.object({ items: z.array(LogEntry) });
export type LogExcerpt = z.infer<typeof LogExcerpt>;

export const LogCount = z.object({ count: z.int() });
export type LogCount = z.infer<typeof LogCount>;

const Summarised = LogFilter.extend({
  exact: z.enum(['true', 'false']).optional().describe('Count every entry, however many match.'),
});
const Totals = z.object({
  total: z.int(),
  approximate: z.boolean().describe('So many entries match that the counts are estimated from a sample.'),
});

export const LogHistogramQuery = Summarised.extend({ buckets: whole(2, 500, 60).describe('At most.') });
export type LogHistogramQuery = z.infer<typeof LogHistogramQuery>;

export const LogHistogram = Totals.extend({
  bucketSeconds: z.int(),
  buckets: z.array(
    z.object({ time: Timestamp, count: z.int(), levels: z.partialRecord(z.enum(LOG_LEVELS), z.int()) }),
  ),
});
export type LogHistogram = z.infer<typeof LogHistogram>;

export const LogFacetsQuery = Summarised.extend({ limit: whole(1, 100, 10).describe('Values per field.') });
export type LogFacetsQuery = z.infer<typeof LogFacetsQuery>;

export const LogFacets = Totals.extend({
  facets: z.array(
    z.object({ field: z.enum(LOG_FACETS), values: z.array(z.object({ value: z.string(), count: z.int() })) }),
  ),
});
export type LogFacets = z.infer<typeof LogFacets>;

export const LogContextQuery = z.object({ before: whole(0, 500, 10), after: whole(0, 500, 10) });
export type LogContextQuery = z.infer<typeof LogContextQuery>;

export const LogRunQuery = z.object({
  camera: line(200).optional().describe('Needed only if several cameras have a run of that id.'),
});
export type LogRunQuery = z.infer<typeof LogRunQuery>;

export const LogTailQuery = LogFilter.omit({ until: true }).extend({
  cursor: line(100)
    .optional()
    .describe('Of the reply before. Without it, the reply holds the latest entries.'),
  limit: whole(1, MAX_LOG_PAGE, 100),
  wait: whole(0, 50, 25).describe('How many seconds to wait for a new entry.'),
});
export type LogTailQuery = z.infer<typeof LogTailQuery>;

/** In the order in which they were stored. */
export const LogTail = z.object({ items: z.array(LogEntry), cursor: z.string() });
export type LogTail = z.infer<typeof LogTail>;

export const LogExportQuery = LogFilter.extend({
  format: z.enum(['csv', 'jsonl']).default('csv'),
  limit: z.coerce.number().int().min(1).optional(),
});
export type LogExportQuery = z.infer<typeof LogExportQuery>;
export const LogExport = z.string().describe('CSV or JSON Lines, newest first.');

export const LogRetention = z.strictObject({ days: z.int().min(1).max(3650) });
export type LogRetention = z.infer<typeof LogRetention>;

export const LogDrops = z.object({
  syslogStrangers: z.int().describe('Syslog messages and connections from addresses that no camera has.'),
  syslogAmbiguous: z.int().describe('Syslog messages from an address that several cameras share.'),
  syslogOverload: z.int().describe('UDP messages that came faster than they could be stored.'),
  agentBatchesDeferred: z.int().describe('Rejected under load. Their agents send them again.'),
  agentBatchesInvalid: z.int(),
});
export type LogDrops = z.infer<typeof LogDrops>;

export const LogStatus = z.object({
  retentionDays: z.int(),
  days: z.array(z.object({ day: z.iso.date(), bytes: z.int() })),
  dropped: LogDrops,
});
export type LogStatus = z.infer<typeof LogStatus>;
