import * as z from 'zod';
import { line, RowNumber, Timestamp } from './names.ts';
import { EffectiveVariable, VariableKey, VariableValue } from './variables.ts';

export { MANIFEST_FILE } from './manifest-file.ts';
export const MAX_BUNDLE_FILES = 100;
export const MAX_BUNDLE_BYTES = 8 * 1024 * 1024;

/** What stands for a secret, whatever its length. */
export const SECRET_MASK = '********';

/** Whether a path in a template's folder is hidden, or was left there by an editor or an operating system. */
export function isLitter(path: string): boolean {
  const litter =
    /^(\.(?!\.?$).*|#.*#|~\$.*|.*~|.*\.(sw[op]|bak|orig|tmp)|thumbs\.db|desktop\.ini|__macosx|icon\r|.*:zone\.identifier)$/is;
  return path.split(/[/\\]/).some((segment) => litter.test(segment));
}

export const TemplateName = z
  .string()
  .max(100)
  .regex(/^[\p{L}\p{N}]([\p{L}\p{M}\p{N} ._-]*[\p{L}\p{M}\p{N}])?$/u, {
    error:
      'a template\'s name holds letters, digits, spaces, ".", "_" and "-", and starts and ends with a letter or digit',
  });

export const VariableType = z.enum(['string', 'integer', 'number', 'boolean', 'time', 'host', 'url']);
export type VariableType = z.infer<typeof VariableType>;

const Scalar = z.union([VariableValue, z.number(), z.boolean()], {
  error: 'must be a string, a number, true or false',
});

export const VariableDeclaration = z.strictObject({
  type: VariableType.optional(),
  description: line(500).optional(),
  /** Without one, every camera needs a value. */
  default: Scalar.optional(),
  secret: z.boolean().optional(),
  /** Of a number, or of the length of anything else. */
  min: z.number().optional(),
  max: z.number().optional(),
  choices: z.array(Scalar).min(1).max(100).optional(),
});
export type VariableDeclaration = z.infer<typeof VariableDeclaration>;

/** Without a `type`, the default tells. */
export function variableTypeOf({ type, default: fallback, choices }: VariableDeclaration): VariableType {
  const example = fallback ?? choices?.[0];
  if (type) return type;
  if (typeof example === 'number') return Number.isInteger(example) ? 'integer' : 'number';
  return typeof example === 'boolean' ? 'boolean' : 'string';
}

/** The content of `camfleet.json`. */
export const TemplateManifest = z.strictObject({
  format: z.literal(1).optional(),
  description: line(500).optional(),
  /** The files go out byte for byte, and `{{` in them is text. */
  literal: z.boolean().optional(),
  variables: z.record(VariableKey, VariableDeclaration).optional(),
});
export type TemplateManifest = z.infer<typeof TemplateManifest>;

const BundleFile = z.strictObject({ path: z.string().max(1000), content: z.base64() });

export const NewTemplateVersion = z.strictObject({
  note: line(1000).optional(),
  files: z.array(BundleFile).max(10 * MAX_BUNDLE_FILES),
});
export type NewTemplateVersion = z.infer<typeof NewTemplateVersion>;

export const TemplateFinding = z
  .object({
    path: z.string(),
    /** In the author's source. */
    line: z.int(),
    severity: z.enum(['error', 'warning']),
    code: z.string(),
    message: z.string(),
    cure: z.string().optional(),
  })
  .meta({ id: 'TemplateFinding' });
export type TemplateFinding = z.infer<typeof TemplateFinding>;

export function describeTemplateFinding({ path, line, severity, message, cure }: TemplateFinding): string {
  return `${path}:${line}: ${severity}: ${message}${cure ? ` ${cure}` : ''}`;
}

export const PushedTemplate = z.object({
  name: z.string(),
  version: z.int(),
  /** False if the latest version had this content already. */
  created: z.boolean(),
  warnings: z.array(TemplateFinding),
  skipped: z.array(z.string()),
});
export type PushedTemplate = z.infer<typeof PushedTemplate>;

export const TemplateList = z.object({
  items: z.array(
    z.object({
      name: z.string(),
      description: z.string(),
      /** The latest. */
      version: z.int(),
      author: z.string(),
      updatedAt: Timestamp,
      cameras: z.int(),
    }),
  ),
});
export type TemplateList = z.infer<typeof TemplateList>;

export const TemplateVariable = VariableDeclaration.extend({
  key: z.string(),
  type: VariableType,
  secret: z.boolean(),
  required: z.boolean(),
}).meta({ id: 'TemplateVariable' });
export type TemplateVariable = z.infer<typeof TemplateVariable>;

const ShownFile = z.object({
  path: z.string(),
  kind: z.enum(['task', 'script', 'media-conf', 'other']),
  executable: z.boolean(),
  /** With passwords masked. Null for a binary file. */
  text: z.string().nullable(),
});

export const VersionQuery = z.object({ version: RowNumber.optional() });
export type VersionQuery = z.infer<typeof VersionQuery>;

export const TemplateDetail = z.object({
  name: z.string(),
  description: z.string(),
  version: z.int(),
  files: z.array(ShownFile),
  variables: z.array(TemplateVariable),
  /** Newest first. */
  versions: z.array(
    z.object({
      version: z.int(),
      author: z.string(),
      note: z.string(),
      createdAt: Timestamp,
      cameras: z.int(),
    }),
  ),
});
export type TemplateDetail = z.infer<typeof TemplateDetail>;

/** The files as they were pushed, with secret defaults masked. */
export const TemplateSource = z.object({ name: z.string(), version: z.int(), files: z.array(BundleFile) });
export type TemplateSource = z.infer<typeof TemplateSource>;

export const TemplateDiffQuery = z.object({ from: RowNumber.optional(), to: RowNumber.optional() });
export type TemplateDiffQuery = z.infer<typeof TemplateDiffQuery>;

export const TemplateDiff = z.object({
  name: z.string(),
  /** Null when `to` is the first version. */
  from: z.int().nullable(),
  to: z.int(),
  files: z.array(z.object({ path: z.string(), diff: z.string() })),
});
export type TemplateDiff = z.infer<typeof TemplateDiff>;

export const TemplatePreviewQuery = VersionQuery.extend({ camera: line(200) });
export type TemplatePreviewQuery = z.infer<typeof TemplatePreviewQuery>;

export const TemplatePreview = z.object({
  name: z.string(),
  version: z.int(),
  camera: z.string(),
  files: z.array(ShownFile),
  variables: z.array(EffectiveVariable),
  findings: z.array(TemplateFinding),
});
export type TemplatePreview = z.infer<typeof TemplatePreview>;

/** Offsets in UTF-16 code units into the decoded source, with each line end counted as one. */
const SourceSpan = z.object({ start: z.int(), end: z.int() });

export const PlacedFinding = TemplateFinding.extend({
  /** Absent, as is `fix`, where the text at fault came from a value. */
  span: SourceSpan.optional(),
  fix: z.object({ title: z.string(), edits: z.array(SourceSpan.extend({ text: z.string() })) }).optional(),
}).meta({ id: 'PlacedFinding' });
export type PlacedFinding = z.infer<typeof PlacedFinding>;

export const TemplateTrialQuery = VersionQuery.extend({ camera: line(200).optional() });
export type TemplateTrialQuery = z.infer<typeof TemplateTrialQuery>;

export const TemplateDraft = z.strictObject({
  files: NewTemplateVersion.shape.files,
  camera: line(200).optional(),
});
export type TemplateDraft = z.infer<typeof TemplateDraft>;

/** A template rendered and checked: for a camera, or else as a push does it, with defaults and samples. */
export const TemplateTrial = z.object({
  files: z.array(ShownFile),
  variables: z.array(EffectiveVariable),
  findings: z.array(PlacedFinding),
  /** Why files are missing from `files`, if any are. */
  fault: z.string().nullable(),
});
export type TemplateTrial = z.infer<typeof TemplateTrial>;

export const StarterList = z.object({
  items: z.array(
    z.object({
      name: z.string(),
      description: z.string(),
      /** The variables without a default. */
      needs: z.array(z.string()),
      files: z.array(BundleFile),
    }),
  ),
});
export type StarterList = z.infer<typeof StarterList>;

/** What a starter's manifest tells someone who is choosing one. */
export function describeStarter(manifestText: string): { description: string; needs: string[] } {
  const { description = '', variables = {} } = TemplateManifest.parse(JSON.parse(manifestText));
  return {
    description,
    needs: Object.keys(variables).filter((key) => variables[key]?.default === undefined),
  };
}

export const CameraVariablesQuery = z.object({ template: TemplateName.optional() });
export type CameraVariablesQuery = z.infer<typeof CameraVariablesQuery>;
