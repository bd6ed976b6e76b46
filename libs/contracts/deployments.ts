import * as z from 'zod';
import { line, Timestamp } from './names.ts';

export const DeploymentState = z
  .enum([
    'queued',
    'inspecting',
    'staging',
    'installing',
    'reloading',
    'restoring',
    'stranded',
    'succeeded',
    'refused',
    'failed',
  ])
  .describe('`stranded`: it failed, and the previous files are not restored yet.');
export type DeploymentState = z.infer<typeof DeploymentState>;

export const DeploymentStep = z.object({
  time: Timestamp,
  state: DeploymentState,
  ok: z.boolean(),
  detail: z.string().describe('What was done, and what the camera answered.'),
});
export type DeploymentStep = z.infer<typeof DeploymentStep>;

export const DeploymentOutcome = z.object({
  state: DeploymentState,
  cause: z.string().nullable().describe('A code for the kind of failure, such as `login` or `unreachable`.'),
  reason: z.string().nullable(),
  changed: z.boolean().describe('False for a camera that already had the files, and was left alone.'),
  warnings: z.array(z.string()),
});
export type DeploymentOutcome = z.infer<typeof DeploymentOutcome>;

export const Deployment = DeploymentOutcome.extend({
  id: z.int(),
  kind: z.string().describe('`files` for templates. `agent` where the agent was installed or removed.'),
  camera: z.string(),
  rollout: z.int().nullable(),
  template: z.string().nullable().describe('Null for a repair, and for the kind `agent`.'),
  version: z.int().nullable().describe('Null for a removal or a repair.'),
  asDeployed: z.boolean().describe('True for a repair that restores the deployed bytes.'),
  createdAt: Timestamp,
  finishedAt: Timestamp.nullable(),
  steps: z.array(DeploymentStep),
}).meta({ id: 'Deployment' });
export type Deployment = z.infer<typeof Deployment>;

export const DeploymentList = z.object({ items: z.array(Deployment) });
export type DeploymentList = z.infer<typeof DeploymentList>;

export const MAX_DEPLOYMENT_IDS = 500;

export const DeploymentQuery = z.strictObject({
  ids: z.string().regex(new RegExp(String.raw`^\d{1,9}(,\d{1,9}){0,${MAX_DEPLOYMENT_IDS - 1}}$`), {
    error: `must be up to ${MAX_DEPLOYMENT_IDS} numbers with commas between them`,
  }),
});
export type DeploymentQuery = z.infer<typeof DeploymentQuery>;

export const Drift = z.object({
  kind: z.enum(['edited', 'missing', 'unknown', 'reset', 'misplaced']),
  path: z.string(),
});
export type Drift = z.infer<typeof Drift>;

export const DriftReport = z.object({
  camera: z.string(),
  drift: z.array(Drift),
  repair: z.int().nullable().describe('The deployment that the drift policy started.'),
});
export type DriftReport = z.infer<typeof DriftReport>;

/** Which cameras: exactly one of the three. */
export const targetFields = {
  all: z.literal(true).optional(),
  select: line(1000).optional(),
  cameras: z.array(line(200)).min(1).max(100_000).optional(),
};

/** What to do to them. */
export const changeFields = {
  template: line(200).min(1),
  version: z.int().min(1).max(1e9).optional().describe('The latest, if absent.'),
  remove: z.boolean().optional(),
};

const AS_DEPLOYED = 'Restore the bytes that were deployed. Otherwise the templates get current values.';

export const RepairQuery = z.object({
  asDeployed: z.enum(['true', 'false']).optional().describe(AS_DEPLOYED),
});
export type RepairQuery = z.infer<typeof RepairQuery>;

export const RepairRequest = z.strictObject({
  ...targetFields,
  asDeployed: z.boolean().optional().describe(AS_DEPLOYED),
});
export type RepairRequest = z.infer<typeof RepairRequest>;

export const Repairs = z.object({
  items: z.array(z.object({ camera: z.string(), deployment: z.int() })),
  skipped: z.array(
    z.object({ camera: z.string(), cause: z.enum(['no-template', 'login']), reason: z.string() }),
  ),
});
export type Repairs = z.infer<typeof Repairs>;

export const PlanRequest = z.strictObject({ ...changeFields, ...targetFields }).partial({ template: true });
export type PlanRequest = z.infer<typeof PlanRequest>;

export const CameraPlan = z
  .object({
    name: z.string(),
    outcome: z.enum(['change', 'unchanged', 'refused', 'unreadable']),
    reason: z.string().nullable(),
    slots: z.int().nullable().describe("The sum of `maxprocess` afterwards, with the camera's own files."),
    files: z.array(
      z.object({ path: z.string(), action: z.enum(['add', 'replace', 'remove']), diff: z.string() }),
    ),
    findings: z.array(
      z.object({
        path: z.string(),
        severity: z.enum(['error', 'warning']),
        code: z.string(),
        line: z.int(),
        message: z.string(),
        cure: z.string().optional(),
      }),
    ),
  })
  .meta({ id: 'CameraPlan' });
export type CameraPlan = z.infer<typeof CameraPlan>;

export const Plan = z.object({
  counts: z.object({ change: z.int(), unchanged: z.int(), refused: z.int(), unreadable: z.int() }),
  groups: z
    .array(z.array(z.string()))
    .describe('The names of cameras whose plans are the very same, the largest group first.'),
  cameras: z.array(CameraPlan),
});
export type Plan = z.infer<typeof Plan>;

/** A client that asks for a large fleet in parts joins them with this. */
export function planOf(cameras: CameraPlan[]): Plan {
  const counts = { change: 0, unchanged: 0, refused: 0, unreadable: 0 };
  const groups = new Map<string, string[]>();
  for (const { name, ...plan } of cameras) {
    counts[plan.outcome]++;
    const key = JSON.stringify({ ...plan, reason: plan.reason?.replace(`camera ${name}`, 'camera') });
    const group = groups.get(key) ?? [];
    group.push(name);
    groups.set(key, group);
  }
  return { counts, groups: [...groups.values()].sort((a, b) => b.length - a.length), cameras };
}
