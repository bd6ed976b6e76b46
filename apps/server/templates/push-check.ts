import { MANIFEST_FILE, type TemplateFinding } from '#contracts';
import { decodeText, suggestion, type CheckOptions, type Finding } from '#task-file';
import { bind } from './binding.ts';
import { sampleValue } from './bundle/declarations.ts';
import { SAMPLE_FACTS } from './camera-facts.ts';
import type { CompiledBundle } from './compile.ts';
import { fillFile, type FilledFile, type Inputs } from './fill.ts';
import { atSource, checkFilled } from './filled-findings.ts';
import { renderingDeadline } from './liquid/deadline.ts';
import { withoutSampleEffects } from './sample-effects.ts';
import { SourceError } from './source-error.ts';

const SAMPLE_SECRET = '12345678';

/** What can be found without a camera, by checking a rendering with the defaults and, for the rest, samples. */
export function checkBundle(
  compiled: CompiledBundle,
  secretKeys: ReadonlySet<string>,
  options: CheckOptions = {},
): TemplateFinding[] {
  return renderWithSamples(compiled, secretKeys, options).findings;
}

/** `checkBundle`, with the files that could be rendered. `place` takes a finding back to the source. */
export function renderWithSamples(
  compiled: CompiledBundle,
  secretKeys: ReadonlySet<string>,
  options: CheckOptions = {},
  place: (file: FilledFile, finding: Finding) => TemplateFinding = atSource,
): { files: FilledFile[]; findings: TemplateFinding[] } {
  const { inputs, sampled } = sampleInputs(compiled, secretKeys);
  const usesSamples = ({ liquid }: FilledFile['source']): boolean =>
    liquid?.uses.some(({ segments: [root, key] }) => root === 'camera' || sampled.has(key ?? '')) ?? false;

  const findings = [...declarationWarnings(compiled), ...encodingWarnings(compiled)];
  const deadline = renderingDeadline();
  const files = compiled.files.flatMap((source) => {
    try {
      return fillFile(source, inputs, deadline);
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      const mayBeTheSample =
        usesSamples(source) && (error.code === 'undefined-value' || error.message.includes('not a number'));
      const message = `The file could not be checked without a camera: ${error.message}`;
      findings.push(
        mayBeTheSample
          ? { ...error.finding, severity: 'warning', code: 'not-checked', message }
          : error.finding,
      );
      return [];
    }
  });

  const isSample = (expression: string): boolean =>
    !expression.startsWith('vars.') ||
    [...expression.matchAll(/\bcamera\.|\bvars\.([\w-]+)/g)].some(([, key]) => !key || sampled.has(key));
  const checked = checkFilled(files, options);
  for (const [index, file] of files.entries()) {
    const found = checked[index] ?? [];
    const certain = usesSamples(file.source) ? withoutSampleEffects(file, found, isSample) : found;
    findings.push(...certain.map((finding) => place(file, finding)));
  }
  // A loop repeats its body's findings.
  return {
    files,
    findings: [...new Map(findings.map((finding) => [JSON.stringify(finding), finding])).values()],
  };
}

/**
 * The files as a camera without values would get them. Checking gives every variable a sample, so as to reach its
 * branches; here an optional one stays unset, and its `| default:` applies.
 */
export function withoutOptionalSamples(
  compiled: CompiledBundle,
  secretKeys: ReadonlySet<string>,
  files: readonly FilledFile[],
): readonly FilledFile[] {
  const unset = compiled.variables.filter(
    ({ required, declaration }) => !required && declaration.default === undefined,
  );
  if (unset.length === 0) return files;
  const { camera, values } = sampleInputs(compiled, secretKeys).inputs;
  const inputs = {
    camera,
    values: new Map([...values].filter(([key]) => !unset.some((variable) => variable.key === key))),
  };
  const deadline = renderingDeadline();
  return files.map((file) => {
    try {
      return fillFile(file.source, inputs, deadline);
    } catch (error) {
      if (error instanceof SourceError) return file;
      throw error;
    }
  });
}

function sampleInputs(
  compiled: CompiledBundle,
  secretKeys: ReadonlySet<string>,
): { inputs: Inputs; sampled: Set<string> } {
  const sampled = new Set<string>();
  const values = compiled.variables.map((variable) => {
    const { value, shown } = bind(variable, [], secretKeys);
    // A finding may quote a value, so not even a secret's default is used.
    if (value === undefined || shown.secret) sampled.add(variable.key);
    const sample = shown.secret ? SAMPLE_SECRET : (value ?? sampleValue(variable.declaration));
    return [variable.key, { value: sample, secret: shown.secret }] as const;
  });
  const labels = compiled.files
    .flatMap(({ liquid }) => liquid?.uses ?? [])
    .flatMap(({ segments: [root, field, key] }) =>
      root === 'camera' && field === 'labels' && key ? [[key, '1'] as const] : [],
    );
  return {
    inputs: { camera: { ...SAMPLE_FACTS, labels: Object.fromEntries(labels) }, values: new Map(values) },
    sampled,
  };
}

/** A manifest and the files that disagree usually mean a misspelt name. */
function declarationWarnings({ bundle, variables }: CompiledBundle): TemplateFinding[] {
  if (!bundle.manifest.variables) return [];
  const declared = Object.keys(bundle.manifest.variables);
  const undeclared = variables
    .filter((variable) => !variable.declared)
    .map(({ key, path, line }): TemplateFinding => {
      const message = `${key} is not declared in ${MANIFEST_FILE}, so it is a string with no default.`;
      return {
        path,
        line,
        severity: 'warning',
        code: 'undeclared-variable',
        message,
        cure: suggestion(key, declared),
      };
    });
  const unused = declared
    .filter((key) => !variables.some((variable) => variable.key === key))
    .map((key): TemplateFinding => {
      return {
        path: MANIFEST_FILE,
        line: 1,
        severity: 'warning',
        code: 'unused-variable',
        message: `No file uses vars.${key}.`,
      };
    });
  return [...undeclared, ...unused];
}

/** Only a task file declares its encoding. In the others, any legacy code page reads as Windows-1252. */
function encodingWarnings({ files }: CompiledBundle): TemplateFinding[] {
  return files.flatMap(({ path, kind, bytes, liquid }): TemplateFinding[] => {
    if (!liquid || kind === 'task') return [];
    const { text, encoding } = decodeText(bytes);
    if (encoding !== 'windows-1252') return [];
    const line = text.slice(0, text.search(/\P{ASCII}/u)).split('\n').length;
    const message = 'The file is not UTF-8, so it is read as Windows-1252.';
    const cure = 'If it is in another code page, save it as UTF-8.';
    return [{ path, line, severity: 'warning', code: 'guessed-encoding', message, cure }];
  });
}
