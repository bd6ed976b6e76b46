import { Injectable } from '@nestjs/common';
import type { FileKind } from '#task-file';
import { VariableStore } from '../cameras/index.ts';
import type { Camera, Template, TemplateVersion } from '../platform/index.ts';
import type { Binding } from './binding.ts';
import { factsOf, type CameraFacts } from './camera-facts.ts';
import type { CompiledBundle } from './compile.ts';
import { bytesOf, fillFile, type FilledFile } from './fill.ts';
import { renderingDeadline } from './liquid/deadline.ts';
import { bindAll, inputsOf, renderValuesOf, type RenderValues, type UsedInputs } from './render-values.ts';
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
  inputs: UsedInputs;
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

  /** With current values, unless others are given. */
  async render(camera: Camera, version: VersionOfTemplate, given?: RenderValues): Promise<RenderedTemplate> {
    const compiled = this.versions.compiled(version);
    const values = given ?? (await this.valuesOf(camera, compiled));
    const bindings = bindAll(compiled, values);
    let filled;
    try {
      filled = fillBundle(compiled, values.camera, bindings);
    } catch (error) {
      throw error instanceof FillError ? new RenderError(camera, version, error.message) : error;
    }
    const files = filled.map((file) => {
      const { target: path, kind, executable } = file.source;
      return { path, kind, bytes: bytesOf(file), executable };
    });
    const secrets = [...new Set(filled.flatMap((file) => file.secrets))];
    return { files, secrets, inputs: inputsOf(compiled, values) };
  }

  bindings(camera: Camera, version: TemplateVersion): Promise<Binding[]> {
    return this.bindingsOf(camera, this.versions.compiled(version));
  }

  async bindingsOf(camera: Camera, compiled: CompiledBundle): Promise<Binding[]> {
    return bindAll(compiled, await this.valuesOf(camera, compiled));
  }

  /** One query, and none for a template without variables. */
  private async valuesOf(camera: Camera, { variables }: CompiledBundle): Promise<RenderValues> {
    if (variables.length === 0) return { camera: factsOf(camera), values: [], secretKeys: [] };
    return renderValuesOf(camera, await this.store.valuesFor([camera]));
  }
}

/** With `standIn`, that text takes the place of every secret. Throws `FillError`. */
export function fillBundle(
  compiled: CompiledBundle,
  camera: CameraFacts,
  bindings: readonly Binding[],
  standIn?: string,
): FilledFile[] {
  const problems = bindings.flatMap(({ shown }) => shown.problem ?? []);
  if (problems.length > 0) {
    const missing = bindings.find(({ shown }) => shown.problem && shown.origin === 'missing')?.shown.key;
    if (missing) problems.push(`Set ${missing} for the camera or for one of its labels.`);
    throw new FillError(problems.join(' '));
  }
  const values = bindings.flatMap(({ value, shown: { key, secret } }) =>
    value === undefined
      ? []
      : [[key, { value: secret && value !== '' ? (standIn ?? value) : value, secret }] as const],
  );
  const inputs = { camera, values: new Map(values) };
  const deadline = renderingDeadline();
  try {
    return compiled.files.map((file) => fillFile(file, inputs, deadline));
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    throw new FillError(`${error.path}:${error.line}: ${error.message}`);
  }
}
