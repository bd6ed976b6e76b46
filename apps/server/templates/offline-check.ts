import type { TemplateFinding } from '#contracts';
import type { CheckOptions } from '#task-file';
import { assembleBundle, withoutLitter, type GivenFile } from './bundle/bundle.ts';
import { compileBundle } from './compile.ts';
import { checkBundle } from './push-check.ts';

/** What a push would find in a template's files, without a server. */
export function checkTemplate(files: readonly GivenFile[], options: CheckOptions): TemplateFinding[] {
  const { bundle, errors } = assembleBundle(withoutLitter(files).files);
  if (errors.length > 0) return errors;
  const { compiled, errors: syntaxErrors } = compileBundle(bundle);
  return syntaxErrors.length > 0 ? syntaxErrors : checkBundle(compiled, new Set(), options);
}
