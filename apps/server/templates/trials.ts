import { Injectable } from '@nestjs/common';
import { describeTemplateFinding, type TemplateTrial, type TemplateTrialQuery } from '#contracts';
import type { Actor } from '../access/index.ts';
import { CameraSelection, VariableStore } from '../cameras/index.ts';
import { bind } from './binding.ts';
import type { GivenFile } from './bundle/bundle.ts';
import { compileBundle, type CompiledBundle } from './compile.ts';
import { placeInSource } from './placed-findings.ts';
import { previewOf, shownFile } from './previews.ts';
import { renderWithSamples, withoutOptionalSamples } from './push-check.ts';
import { FillError, Rendering } from './rendering.ts';
import { Templates } from './templates.ts';
import { VersionCache } from './version-cache.ts';

/** Renders and checks for an editor, to which a faulty template is an answer and not a refusal. Stores nothing. */
@Injectable()
export class Trials {
  constructor(
    private readonly templates: Templates,
    private readonly versions: VersionCache,
    private readonly rendering: Rendering,
    private readonly cameras: CameraSelection,
    private readonly store: VariableStore,
  ) {}

  async ofVersion(
    actor: Actor,
    name: string,
    { version, camera }: TemplateTrialQuery,
  ): Promise<TemplateTrial> {
    const compiled = this.versions.compiled((await this.templates.resolve(name, version)).version);
    // Viewers see the source with its passwords masked, so they get no offsets into it and no fixes.
    return camera ? this.forCamera(actor, name, compiled, camera) : this.withSamples(name, compiled);
  }

  async ofDraft(
    actor: Actor,
    name: string,
    files: readonly GivenFile[],
    camera?: string,
  ): Promise<TemplateTrial> {
    const { bundle, errors } = await this.templates.assemble(name, files);
    const { compiled, errors: syntaxErrors } = compileBundle(bundle);
    const findings = [...errors, ...syntaxErrors];
    if (findings[0])
      return { files: [], variables: [], findings, fault: describeTemplateFinding(findings[0]) };
    return camera
      ? this.forCamera(actor, name, compiled, camera)
      : this.withSamples(name, compiled, placeInSource);
  }

  private async withSamples(
    template: string,
    compiled: CompiledBundle,
    place?: typeof placeInSource,
  ): Promise<TemplateTrial> {
    const secretKeys = await this.store.declaredSecret();
    const { files, findings } = renderWithSamples(compiled, secretKeys, {}, place);
    const missing = compiled.files.find((source) => !files.some((file) => file.source === source));
    const cause = findings.findLast(({ path }) => path === missing?.path);
    return {
      files: withoutOptionalSamples(compiled, secretKeys, files).map(shownFile),
      variables: compiled.variables.map((variable) => ({
        ...bind(variable, [], secretKeys).shown,
        template,
      })),
      findings,
      fault: cause ? describeTemplateFinding(cause) : null,
    };
  }

  private async forCamera(
    actor: Actor,
    template: string,
    compiled: CompiledBundle,
    name: string,
  ): Promise<TemplateTrial> {
    const camera = await this.cameras.named(actor, name);
    const bindings = await this.rendering.bindingsOf(camera, compiled);
    const variables = bindings.map(({ shown }) => ({ ...shown, template }));
    try {
      return { ...previewOf(compiled, camera, bindings), variables, fault: null };
    } catch (error) {
      if (!(error instanceof FillError)) throw error;
      return { files: [], variables, findings: [], fault: error.message };
    }
  }
}
