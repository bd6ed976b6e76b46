import * as z from 'zod';
import { CAMERA_STATUSES } from './camera-status.ts';
import { line, Timestamp } from './names.ts';

export const RUNNERS = ['firmware', 'edge'] as const;
export const DELIVERIES = ['ftp', 'ftps', 'sftp', 'mqtt'] as const;
export const DRIFT_POLICIES = ['report', 'repair'] as const;

/** The most pressing first: a camera shows the first of them that holds. */
export const CAMERA_STATES = [
  'stranded',
  'replaced',
  'denied',
  'offline',
  'drifted',
  'synced',
  'online',
  'new',
] as const;
export const CameraState = z.enum(CAMERA_STATES);
export type CameraState = z.infer<typeof CameraState>;

export const CameraFlag = z
  .enum(['failing', 'clock'])
  .describe('`failing`: its last deployment did not succeed. `clock`: its clock is over a minute off.');
export type CameraFlag = z.infer<typeof CameraFlag>;

export const CameraStatus = z
  .enum(CAMERA_STATUSES)
  .describe('What people are shown. It is `state`, unless that would hide a flag or an outdated template.');
export type CameraStatus = z.infer<typeof CameraStatus>;

function text(maxLength: number): z.ZodString {
  return line(maxLength).regex(/^\P{Surrogate}*$/u, { error: 'is not valid Unicode' });
}

function word(maxLength: number): z.ZodString {
  return text(maxLength).trim().normalize().min(1, { error: 'may not be empty' });
}

/** Asking `Intl` is slow, and a camera list names the same few zones thousands of times. */
const knownZones = new Set<string>();

function isTimeZone(timeZone: string): boolean {
  if (knownZones.has(timeZone.toLowerCase())) return true;
  // Newer runtimes also take an offset such as +01:00, which the agent does not.
  if (!/^[a-z]/i.test(timeZone)) return false;
  try {
    new Intl.DateTimeFormat('en', { timeZone });
  } catch {
    return false;
  }
  knownZones.add(timeZone.toLowerCase());
  return true;
}

const HOST_NAME = /^(?!-)[\w-]{1,63}(\.(?!-)[\w-]{1,63})*\.?$/;
/** A resolver reads `010.1` and `0x7f.1` as addresses, and not as the ones that they seem to be. */
const NUMERIC_END = /(^|\.)(\d+|0x[\da-f]*)\.?$/i;
const IpAddress = z.union([z.ipv4(), z.ipv6()]);

function isHost(host: string): boolean {
  return (HOST_NAME.test(host) && !NUMERIC_END.test(host)) || IpAddress.safeParse(host).success;
}

const PORT = { error: 'must be a whole number from 1 to 65535' };
export const CameraPort = z.int(PORT).min(1, PORT).max(65535, PORT);

/** A URL would resolve `.` and `..`, and so never reach the camera's route. */
export const CameraName = word(200).regex(/^(?!\.\.?$)/, { error: 'may not be "." or ".."' });
export const LabelKey = z
  .string()
  .max(63)
  .regex(/^[\p{L}\p{N}]([\p{L}\p{M}\p{N}_. /-]*[\p{L}\p{M}\p{N}])?$/u, {
    error: 'a label key holds letters and digits, with spaces or _ . / - between them',
  });
export const LabelValue = word(200);
export const CameraPath = text(500).regex(/^(\/(?!\.\.?(\/|$))[^/]+)+$/, {
  error: 'must be an absolute path, without ".." and without a slash at the end',
});

export const CameraSettings = z.strictObject({
  name: CameraName,
  host: z
    .string()
    .max(253)
    .trim()
    .toLowerCase()
    .refine(isHost, { error: 'must be an IP address or a host name, without a port' }),
  httpPort: CameraPort,
  https: z.boolean(),
  legacyTls: z.boolean(),
  delivery: z.enum(DELIVERIES),
  ftpPort: CameraPort,
  username: word(100),
  password: text(256),
  runner: z.enum(RUNNERS),
  agentPort: CameraPort.nullable(),
  taskDir: CameraPath.nullable(),
  timeZone: z.string().max(64).refine(isTimeZone, { error: 'must be a time zone such as Europe/Oslo' }),
  driftPolicy: z.enum(DRIFT_POLICIES),
});
export type CameraSettings = z.infer<typeof CameraSettings>;

/** What is left out stays as it is. So do labels: null removes one. */
export const CameraChange = CameraSettings.extend({
  labels: z.record(LabelKey, LabelValue.nullable(), {
    error: (issue) => (issue.code === 'invalid_key' ? issue.issues[0]?.message : undefined),
  }),
}).partial();
export type CameraChange = z.infer<typeof CameraChange>;

export const CameraEdit = CameraChange.extend({
  sendPassword: z
    .boolean()
    .optional()
    .describe("An admin's consent that the stored password goes to a new address, or with less protection."),
});
export type CameraEdit = z.infer<typeof CameraEdit>;

export const NewCamera = CameraChange.extend(CameraSettings.pick({ name: true, host: true }).shape);
export type NewCamera = z.infer<typeof NewCamera>;

export const OutdatedTemplate = z
  .object({
    template: z.string(),
    version: z.int(),
    reason: z.string().describe('What has changed since it was deployed. It holds no value.'),
  })
  .meta({ id: 'OutdatedTemplate' });
export type OutdatedTemplate = z.infer<typeof OutdatedTemplate>;

export const CameraView = CameraSettings.omit({ password: true })
  .extend({
    id: z.uuid(),
    labels: z.record(z.string(), z.string()),
    status: CameraStatus,
    state: CameraState,
    flags: z.array(CameraFlag),
    reach: z.enum(['unknown', 'online', 'offline', 'denied']),
    reachError: z.string().nullable(),
    sync: z.enum(['unknown', 'synced', 'drifted', 'stranded']),
    drift: z.array(z.looseObject({ kind: z.string(), path: z.string() })),
    serial: z.string().nullable(),
    unexpectedSerial: z.string().nullable(),
    model: z.string().nullable(),
    firmware: z.string().nullable(),
    capabilities: z.record(z.string(), z.number()),
    taskVersion: z.string().nullable(),
    clockOffsetSeconds: z.number().nullable(),
    pins: z.record(z.string(), z.string()),
    templates: z.array(z.object({ name: z.string(), version: z.int() })),
    outdated: z
      .array(OutdatedTemplate)
      .describe('Its templates that current values would render differently. `state` does not show this.'),
    repairHeld: z
      .enum(['abandoned', 'restored'])
      .nullable()
      .describe('Why automatic repair waits: a deployment was abandoned, or a backup was restored.'),
    agent: z
      .object({
        online: z.boolean(),
        version: z.string().nullable(),
        revoked: z.boolean(),
        clockOffsetSeconds: z.number().nullable().describe("The device's clock minus the server's."),
        files: z.record(z.string(), z.string()).describe('SHA-256 of each loaded task file, by name.'),
        spooledRecords: z.int().nullable(),
        seenAt: Timestamp.nullable(),
      })
      .nullable(),
    createdAt: Timestamp,
    contactedAt: Timestamp.nullable(),
    seenAt: Timestamp.nullable(),
    driftCheckedAt: Timestamp.nullable(),
  })
  .meta({ id: 'Camera' });
export type CameraView = z.infer<typeof CameraView>;

export const ProbedCamera = CameraView.extend({
  serverTypes: z
    .record(z.string(), z.string())
    .optional()
    .describe('`server_iN_type` by N, if the camera tells.'),
}).meta({ id: 'ProbedCamera' });
export type ProbedCamera = z.infer<typeof ProbedCamera>;

export const CameraList = z.object({ items: z.array(CameraView) });
export type CameraList = z.infer<typeof CameraList>;

/** Strict, because a misspelt `select` would otherwise mean every camera. */
export const CameraQuery = z.strictObject({ select: z.string().optional() });
export type CameraQuery = z.infer<typeof CameraQuery>;

export const CameraRemoval = z.strictObject({ force: z.enum(['true', 'false']).optional() });
export type CameraRemoval = z.infer<typeof CameraRemoval>;
