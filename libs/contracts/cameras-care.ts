import * as z from 'zod';
import { CameraPath, CameraPort, CameraSettings, CameraView } from './cameras.ts';
import { line } from './names.ts';

export const DOCTOR_STEPS = [
  'reach',
  'login',
  'admin',
  'identity',
  'version',
  'files',
  'folder',
  'log',
  'clock',
] as const;

export const DoctorCheck = z
  .object({
    step: z.enum(DOCTOR_STEPS),
    status: z.enum(['ok', 'warning', 'failed', 'skipped']),
    detail: z.string(),
    cure: z.string().optional().describe('What to do about it.'),
    command: z
      .string()
      .optional()
      .describe("Does that on the command line. `NAME` stands for the camera's name."),
  })
  .meta({ id: 'DoctorCheck' });
export type DoctorCheck = z.infer<typeof DoctorCheck>;

export const Diagnosis = z.object({
  /** No step failed. */
  ok: z.boolean(),
  checks: z.array(DoctorCheck),
  /** To attach to a bug: it holds no login, name, address, serial or fingerprint. */
  report: z.object({
    format: z.literal(1),
    camfleet: z.string(),
    camera: CameraView.pick({
      model: true,
      firmware: true,
      capabilities: true,
      taskVersion: true,
      runner: true,
      delivery: true,
      https: true,
      legacyTls: true,
    }),
    checks: z.array(DoctorCheck),
  }),
});
export type Diagnosis = z.infer<typeof Diagnosis>;

export const FtpSwitch = z.object({ changed: z.boolean() });
export type FtpSwitch = z.infer<typeof FtpSwitch>;

export const ExecRequest = z.strictObject({ path: CameraPath });
export type ExecRequest = z.infer<typeof ExecRequest>;

export const ExecResult = z.object({ answer: z.string() });
export type ExecResult = z.infer<typeof ExecResult>;

export const DiscoveryRequest = z.strictObject({
  range: line(100).meta({ description: 'IPv4: 127.0.10.0/24, 127.0.10.1-127.0.10.50 or one address' }),
  ports: z.array(CameraPort).min(1).max(1024).optional(),
  https: z.boolean().optional(),
  /** Tried once at each address that looks like a camera, to read its model and serial. It is not stored. */
  login: CameraSettings.pick({ username: true, password: true }).optional(),
});
export type DiscoveryRequest = z.infer<typeof DiscoveryRequest>;

export const Sighting = CameraView.pick({
  host: true,
  httpPort: true,
  https: true,
  model: true,
  serial: true,
  firmware: true,
})
  .extend({
    /** Whether it answers as a camera does. The others are web servers of some kind. */
    isCamera: z.boolean(),
    /** The camera in the inventory that has this address or this serial. */
    knownAs: z.string().nullable(),
    problem: z.string().nullable(),
  })
  .meta({ id: 'Sighting' });
export type Sighting = z.infer<typeof Sighting>;

export const Discovered = z.object({
  /** Of addresses times ports. Fewer are tried only if time runs out. */
  tried: z.int(),
  total: z.int(),
  items: z.array(Sighting),
});
export type Discovered = z.infer<typeof Discovered>;

export const AdoptionRequest = z.strictObject({
  template: line(100).min(1),
  /** Names of task files. By default, all that may be adopted. */
  files: z.array(line(255)).min(1).max(200).optional(),
  dryRun: z.boolean().optional(),
});
export type AdoptionRequest = z.infer<typeof AdoptionRequest>;

export const Adopted = z.object({
  template: z.string(),
  /** Null in a dry run. */
  version: z.int().nullable(),
  /** On the camera. */
  paths: z.array(z.string()),
  warnings: z.array(z.string()),
});
export type Adopted = z.infer<typeof Adopted>;

export const KeepRequest = z.strictObject({
  /** The file's path on the camera, or its name if only one deployed file has it. */
  path: line(500).min(1),
  note: line(1000).optional(),
  dryRun: z.boolean().optional(),
  /** Goes on though the camera does not hold the latest version. A refusal for that has `needs: 'force'`. */
  force: z.boolean().optional(),
});
export type KeepRequest = z.infer<typeof KeepRequest>;

/** The camera holds `basedOn`, and its edit shows as drift, until a rollout brings it `version`. */
export const Kept = z.object({
  template: z.string(),
  /** Null in a dry run. */
  version: z.int().nullable(),
  /** The version that the camera holds. */
  basedOn: z.int(),
  /** On the camera. */
  path: z.string(),
  /** Of the template's source, with passwords masked. */
  diff: z.string(),
  warnings: z.array(z.string()),
});
export type Kept = z.infer<typeof Kept>;
