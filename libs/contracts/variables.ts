import * as z from 'zod';
import { line, Timestamp } from './names.ts';

/** What follows `vars.` in a template. */
export const VariableKey = z
  .string()
  .max(64)
  .regex(/^(?!__)[A-Za-z_][\w-]*$/, {
    error: 'must start with a letter and hold only letters, digits, "_" and "-"',
  });

export const VariableValue = z
  .string()
  .max(8192)
  .regex(/^[^\0\p{Surrogate}]*$/u, { error: 'may not hold a NUL or half a character' });

/** The group of cameras that carry one label. */
export const LabelGroup = line(400)
  .regex(/^[^=]+=./, { error: 'must be key=value, such as site=oslo' })
  .normalize();

export const VariableChange = z
  .strictObject({
    camera: line(200).optional(),
    label: LabelGroup.optional(),
    set: z
      .array(z.strictObject({ key: VariableKey, value: VariableValue }))
      .max(200)
      .default([]),
    unset: z.array(VariableKey).max(200).default([]),
    /** Makes the values in `set` secret, until they are unset. */
    secret: z.boolean().default(false),
  })
  .refine(({ camera, label }) => (camera === undefined) !== (label === undefined), {
    error: 'give either camera or label',
  });
export type VariableChange = z.infer<typeof VariableChange>;

export const VariableQuery = z.object({ camera: line(200).optional(), label: LabelGroup.optional() });
export type VariableQuery = z.infer<typeof VariableQuery>;

export const VariableList = z.object({
  items: z.array(
    z.object({
      camera: z.string().nullable(),
      label: z.string().nullable(),
      key: z.string(),
      /** Null for a secret. */
      value: z.string().nullable(),
      secret: z.boolean(),
    }),
  ),
});
export type VariableList = z.infer<typeof VariableList>;

export const ChangedVariables = VariableList.extend({
  /** How many cameras the change is for. */
  cameras: z.int(),
  outdated: z
    .array(
      z.object({
        template: z.string(),
        version: z.int(),
        cameras: z.array(z.string()),
        select: z
          .string()
          .describe('A selector for the rollout of this version that brings them the values.'),
      }),
    )
    .describe('The cameras whose files would now render differently because of these variables.'),
});
export type ChangedVariables = z.infer<typeof ChangedVariables>;

export const VariableHistoryQuery = z.strictObject({
  camera: line(200).optional().describe("The camera's own changes, and those of its groups."),
  label: LabelGroup.optional(),
  key: VariableKey.optional(),
  before: z.coerce
    .number()
    .int()
    .min(1)
    .max(2 ** 31 - 1)
    .optional()
    .describe('Only changes with a lower id.'),
  limit: z.coerce.number().int().min(1).max(1000).default(100),
});
export type VariableHistoryQuery = z.infer<typeof VariableHistoryQuery>;

export const VariableHistory = z.object({
  items: z.array(
    z.object({
      id: z.int(),
      time: Timestamp,
      actor: z.string(),
      camera: z.string().nullable(),
      label: z.string().nullable(),
      key: z.string(),
      action: z.enum(['added', 'changed', 'removed']),
      before: z.string().nullable().describe('Null for a secret, and where there was no value.'),
      after: z.string().nullable(),
      secret: z.boolean(),
    }),
  ),
});
export type VariableHistory = z.infer<typeof VariableHistory>;

export const EffectiveVariable = z
  .object({
    key: z.string(),
    /** Null for a secret, and where there is no value. */
    value: z.string().nullable(),
    secret: z.boolean(),
    origin: z.enum(['camera', 'label', 'default', 'conflict', 'missing']),
    /** The groups that give the value, or that disagree on it. */
    labels: z.array(z.string()),
    /** The groups whose value the camera's own replaces. */
    overrides: z.array(z.string()),
    /** The template that uses it, if any. */
    template: z.string().nullable(),
    /** Why the template cannot be rendered with it. */
    problem: z.string().nullable(),
  })
  .meta({ id: 'EffectiveVariable' });
export type EffectiveVariable = z.infer<typeof EffectiveVariable>;

export const CameraVariables = z.object({ camera: z.string(), items: z.array(EffectiveVariable) });
export type CameraVariables = z.infer<typeof CameraVariables>;
