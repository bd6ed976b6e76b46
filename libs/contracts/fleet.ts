import * as z from 'zod';
import { CameraChange, CameraFlag, CameraState, CameraStatus, CameraView } from './cameras.ts';
import { line } from './names.ts';

/** A clock that is further from the server's than this is wrong. */
export const WRONG_CLOCK_SECONDS = 60;
export const MAX_BULK_CAMERAS = 1000;
/** Each of them is contacted while the request waits. */
export const MAX_BULK_VISITS = 50;

export const FleetRow = CameraView.pick({
  name: true,
  host: true,
  httpPort: true,
  status: true,
  state: true,
  flags: true,
  model: true,
  serial: true,
  firmware: true,
  runner: true,
  labels: true,
  templates: true,
  outdated: true,
  seenAt: true,
})

  .meta({ id: 'FleetRow' });
export type FleetRow = z.infer<typeof FleetRow>;

export const FleetQuery = z.strictObject({
  select: z.string().optional(),
  flag: CameraFlag.optional(),
  status: CameraStatus.optional(),
  q: line(200).optional().describe('Words, each in the name, address, model, firmware, serial or a label.'),
  limit: z.coerce.number().int().min(0).optional(),
});
export type FleetQuery = z.infer<typeof FleetQuery>;

export const FleetList = z.object({
  total: z.int().describe('Of those that match, whatever the limit.'),
  items: z.array(FleetRow),
  problem: z.string().nullable().describe('Why the selector cannot be read. Nothing matches then.'),
});
export type FleetList = z.infer<typeof FleetList>;

const Tally = z.array(z.object({ value: z.string(), count: z.int() }));

export const FleetSummary = z.object({
  total: z.int(),
  statuses: z.record(CameraStatus, z.int()).describe('Each camera counts once, under its `status`.'),
  states: z.record(CameraState, z.int()).describe('As `state=` selects: a camera may count in several.'),
  outdated: z.int().describe('As `state=outdated` selects.'),
  upToDate: z.int().describe('As `state=synced,state!=outdated` selects.'),
  flags: z.record(CameraFlag, z.int()),
  facets: z
    .array(z.object({ key: z.string(), isLabel: z.boolean(), values: Tally }))
    .describe('What a selector can name: up to 50 keys, each with its 200 most frequent values.'),
  attention: z.array(FleetRow).describe('The ten cameras that most need it.'),
});
export type FleetSummary = z.infer<typeof FleetSummary>;

const names = (most: number): z.ZodArray<z.ZodString> => z.array(line(200).normalize()).min(1).max(most);

export const BulkLabels = z.strictObject({
  cameras: names(MAX_BULK_CAMERAS),
  labels: CameraChange.shape.labels.unwrap().describe('Null removes a label.'),
});
export type BulkLabels = z.infer<typeof BulkLabels>;

export const BulkRemoval = z.strictObject({
  cameras: names(MAX_BULK_CAMERAS),
  force: z.boolean().optional(),
});
export type BulkRemoval = z.infer<typeof BulkRemoval>;

export const BulkVisit = z.strictObject({ cameras: names(MAX_BULK_VISITS) });
export type BulkVisit = z.infer<typeof BulkVisit>;

export const BulkResult = z.object({
  items: z.array(z.object({ name: z.string(), problem: z.string().nullable() })),
});
export type BulkResult = z.infer<typeof BulkResult>;

export const ComparedFile = z
  .object({
    path: z.string(),
    status: z
      .enum(['same', 'edited', 'outdated', 'missing', 'leftover', 'unknown', 'own', 'unread'])
      .describe(
        '`outdated`: as deployed, but current values would render it differently. `leftover`: deployed, and no longer desired. `own`: of the firmware or the agent. `unknown`: a task file from elsewhere.',
      ),
    template: z.string().nullable(),
    slots: z.int().describe('What the file on the camera claims.'),
    desired: z.string().nullable().describe('With secrets masked. Null if there is none, or it is not text.'),
    diff: z
      .string()
      .nullable()
      .describe(
        'From the actual file to the deployed one if it is edited, or else to the desired one. Not for viewers.',
      ),
  })
  .meta({ id: 'ComparedFile' });
export type ComparedFile = z.infer<typeof ComparedFile>;

export const FileComparison = z.object({
  files: z.array(ComparedFile),
  slots: z.int().nullable().describe('The sum of `maxprocess` on the camera. Null if it was not read.'),
  problems: z.array(z.string()).describe('Why the camera could not be read, or its templates not rendered.'),
});
export type FileComparison = z.infer<typeof FileComparison>;

export const CameraEvents = z.object({
  items: z.array(z.object({ file: z.string(), event: z.int(), description: z.string() })),
});
export type CameraEvents = z.infer<typeof CameraEvents>;

export const Snapshot = z.string().describe('image/jpeg');
