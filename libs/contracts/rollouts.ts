import * as z from 'zod';
import { changeFields, DeploymentOutcome, targetFields } from './deployments.ts';
import { Timestamp } from './names.ts';

export const DEFAULT_RETRIES = 2;

export const NewRollout = z.strictObject({
  ...changeFields,
  ...targetFields,
  retries: z.int().min(0).max(100).optional().describe('Further tries per camera after a passing fault.'),
});
export type NewRollout = z.infer<typeof NewRollout>;

export const RolloutSummary = z
  .object({
    id: z.int(),
    template: z.string(),
    version: z.int().nullable().describe('Null for a removal.'),
    selector: z.string().nullable(),
    state: z.enum(['running', 'succeeded', 'failed']),
    author: z.string(),
    createdAt: Timestamp,
    finishedAt: Timestamp.nullable(),
    counts: z.object({ total: z.int(), succeeded: z.int(), failed: z.int(), pending: z.int() }),
  })
  .meta({ id: 'RolloutSummary' });
export type RolloutSummary = z.infer<typeof RolloutSummary>;

export const Rollout = RolloutSummary.extend({
  cameras: z.array(DeploymentOutcome.extend({ name: z.string(), deployment: z.int() })),
}).meta({ id: 'Rollout' });
export type Rollout = z.infer<typeof Rollout>;

export const RolloutList = z.object({ items: z.array(RolloutSummary) });
export type RolloutList = z.infer<typeof RolloutList>;
