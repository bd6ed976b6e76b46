import { Injectable } from '@nestjs/common';
import type { FileKind } from '#task-file';
import type { Camera, Template, TemplateVersion } from '../platform/database/database.ts';
import { VariableStore } from '../variables/variable-store.ts';
import { bind, type Binding } from './binding.ts';
import { factsOf } from './camera-facts.ts';
import type { CompiledBundle } from './compile.ts';
import { bytesOf, fillFile, type FilledFile } from './fill.ts';
import { renderingDeadline } from './liquid/deadline.ts';
import { SourceError } from './source-error.ts';
import { VersionCache } from './version-cache.ts';

export type VersionOfTemplate = TemplateVersion & { template: Template };

export interface RenderedFile {
  /** The base name of a task file; for the rest, relative to /mnt/flash. */
  path: string;
  kind: FileKind;
  bytes: Buffer;
  executable: boolean;
}

export interface RenderedTemplate {
  files: RenderedFile[];
  /** Every spelling in which a secret stands in the files, and its raw value. */
  secrets: string[];
}

/** The cause of a `RenderError`, for a template that may have no version yet. */
export class FillError extends Error {}

/** This template cannot be rendered for this camera. The message names both, and holds no secret. */
export class RenderError extends Error {
  constructor(camera: Camera, version: VersionOfTemplate, cause: string) {
    super(
      `Cannot render ${version.template.name} version ${version.number} for camera ${camera.name}. ${cause}`,
    );
  }
}

/** Makes a camera's files from a version of a template. */
@Injectable()
export class Rendering {
  constructor(
    private readonly versions: VersionCache,
    private readonly store: VariableStore,
  ) {}

  async render(camera: Camera, version: VersionOfTemplate): Promise<RenderedTemplate> {
    const bindings = await this.bindings(camera, version);
    let filled;
    try {
      filled = fillBundle(this.versions.compiled(version), camera, bindings);
    } catch (error) {
      throw error instanceof FillError ? new RenderError(camera, version, error.message) : error;
    }
    const files = filled.map((file) => {
      const { target: path, kind, executable } = file.source;
      return { path, kind, bytes: bytesOf(file), executable };
    });
    return { files, secrets: [...new Set(filled.flatMap(({ secrets }) => secrets))] };
  }

  bindings(camera: Camera, version: TemplateVersion): Promise<Binding[]> {
    return this.bindingsOf(camera, this.versions.compiled(version));
  }

  /** One query, and none for a template without variables. */
  async bindingsOf(camera: Camera, { variables }: CompiledBundle): Promise<Binding[]> {
    if (variables.length === 0) return [];
    const { values, secretKeys } = await this.store.valuesFor(camera);
    return variables.map((variable) => bind(variable, values, secretKeys));
  }
}

/** With `standIn`, that text takes the place of every secret. Throws `FillError`. */
export function fillBundle(
  compiled: CompiledBundle,
  camera: Camera,
  bindings: readonly Binding[],
  standIn?: string,
): FilledFile[] {
  const problems = bindings.flatMap(({ shown }) => shown.problem ?? []);
  if (problems.length > 0) {
    const missing = bindings.find(({ shown }) => shown.problem && shown.origin === 'missing')?.shown.key;
    if (missing) problems.push(`Use "camfleet vars set ${missing}=VALUE" with --camera or --label.`);
    throw new FillError(problems.join(' '));
  }
  const values = bindings.flatMap(({ value, shown: { key, secret } }) =>
    value === undefined
      ? []
      : [[key, { value: secret && value !== '' ? (standIn ?? value) : value, secret }] as const],
  );
  const inputs = { camera: factsOf(camera), values: new Map(values) };
  const deadline = renderingDeadline();
  try {
    return compiled.files.map((file) => fillFile(file, inputs, deadline));
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    throw new FillError(`${error.path}:${error.line}: ${error.message}`);
  }
}
