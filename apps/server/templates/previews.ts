import { Injectable } from '@nestjs/common';
import {
  SECRET_MASK,
  type TemplateFinding,
  type TemplatePreview,
  type TemplatePreviewQuery,
} from '#contracts';
import { decodeText, type CheckOptions } from '#task-file';
import type { Actor } from '../access/index.ts';
import { CameraSelection } from '../cameras/index.ts';
import { Problem, type Camera } from '../platform/index.ts';
import type { Binding } from './binding.ts';
import { textOf } from './bundle/bundle.ts';
import { factsOf } from './camera-facts.ts';
import type { CompiledBundle } from './compile.ts';
import { bytesOf, type FilledFile } from './fill.ts';
import { atSource, checkFilled } from './filled-findings.ts';
import { maskWrittenPasswords } from './masking.ts';
import { fillBundle, FillError, RenderError, Rendering } from './rendering.ts';
import { Templates } from './templates.ts';
import { VersionCache } from './version-cache.ts';

/** Digits can stand wherever any value can. */
const STAND_IN = '7351984602513779';

/**
 * Shows what a template becomes on one camera. The text comes from a second rendering that never sees the secrets:
 * masking by search would also hide their look-alikes, such as a user name equal to its password, and so reveal them.
 */
@Injectable()
export class Previews {
  constructor(
    private readonly templates: Templates,
    private readonly versions: VersionCache,
    private readonly rendering: Rendering,
    private readonly cameras: CameraSelection,
  ) {}

  async preview(actor: Actor, name: string, query: TemplatePreviewQuery): Promise<TemplatePreview> {
    const { template, version } = await this.templates.resolve(name, query.version);
    const camera = await this.cameras.named(actor, query.camera);
    const bindings = await this.rendering.bindings(camera, version);
    try {
      return {
        name,
        version: version.number,
        camera: camera.name,
        variables: bindings.map(({ shown }) => ({ ...shown, template: name })),
        ...previewOf(this.versions.compiled(version), camera, bindings),
      };
    } catch (error) {
      if (!(error instanceof FillError)) throw error;
      throw new Problem(422, new RenderError(camera, { ...version, template }, error.message).message, {
        cause: 'render',
      });
    }
  }
}

/** Throws `FillError`. */
export function previewOf(
  compiled: CompiledBundle,
  camera: Camera,
  bindings: readonly Binding[],
): Pick<TemplatePreview, 'files' | 'findings'> {
  const real = fillBundle(compiled, factsOf(camera), bindings);
  const masked = fillBundle(compiled, factsOf(camera), bindings, STAND_IN);
  return {
    files: masked.map(shownFile),
    findings: safeFindings(findingsOf(real, camera), findingsOf(masked, camera)),
  };
}

export function shownFile(file: FilledFile): TemplatePreview['files'][number] {
  const { target: path, kind, executable } = file.source;
  const text = file.text === null ? textOf(file.source) : decodeText(bytesOf(file)).text;
  return {
    path,
    kind,
    executable,
    text: text && maskWrittenPasswords(text.replaceAll(STAND_IN, SECRET_MASK)),
  };
}

function findingsOf(files: readonly FilledFile[], camera: Camera): TemplateFinding[] {
  const options: CheckOptions = camera.taskVersion ? { supportedVersion: camera.taskVersion } : {};
  const checked = checkFilled(files, options);
  return files.flatMap((file, index) => (checked[index] ?? []).map((finding) => atSource(file, finding)));
}

/** A finding that reads the same without the secrets cannot be quoting one. */
function safeFindings(
  real: readonly TemplateFinding[],
  masked: readonly TemplateFinding[],
): TemplateFinding[] {
  const harmless = new Set(masked.map((finding) => JSON.stringify(finding)));
  return real.map((finding) => {
    if (harmless.has(JSON.stringify(finding))) return finding;
    const { path, line, severity, code } = finding;
    return {
      path,
      line,
      severity,
      code,
      message: `This line, which depends on a secret, has an error: ${code}.`,
    };
  });
}
