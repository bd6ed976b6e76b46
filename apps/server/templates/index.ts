// Versions of templates, and rendering them for a camera.
export { bind } from './binding.ts';
export { serializeBundle, sizeFault, textOf, type Bundle } from './bundle/bundle.ts';
export type { TypedValue } from './bundle/declarations.ts';
export { maskedManifest } from './bundle/manifest.ts';
export { pathFault } from './bundle/paths.ts';
export type { CameraFacts } from './camera-facts.ts';
export { compileBundle, type CompiledBundle, type CompiledFile } from './compile.ts';
export { withoutReferences } from './escaping/xml.ts';
export { fileDiff } from './file-diff.ts';
export { bytesOf, fillFile, type FilledFile, type Inputs } from './fill.ts';
export { renderingDeadline } from './liquid/deadline.ts';
export { dialect } from './liquid/dialect.ts';
export { LiquidSource } from './liquid/liquid-source.ts';
export { maskOf, maskSecrets, maskWrittenPasswords, type Mask } from './masking.ts';
export { checkTemplate } from './offline-check.ts';
export {
  bindAll,
  inputsOf,
  renderValuesOf,
  withLearntFacts,
  type RenderValues,
  type UsedInputs,
} from './render-values.ts';
export {
  RenderError,
  Rendering,
  type RenderedFile,
  type RenderedTemplate,
  type VersionOfTemplate,
} from './rendering.ts';
export { SourceError } from './source-error.ts';
export { TemplatesModule } from './templates.module.ts';
export { Templates } from './templates.ts';
export { VersionCache } from './version-cache.ts';
