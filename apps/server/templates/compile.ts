import { VariableKey, type TemplateFinding, type VariableDeclaration } from '#contracts';
import { MAX_FILE_BYTES } from '#task-file';
import { isExecutable, textOf, type Bundle, type BundleFile } from './bundle/bundle.ts';
import { targetOf } from './bundle/paths.ts';
import { SAMPLE_FACTS } from './camera-facts.ts';
import { LiquidSource, type Use } from './liquid/liquid-source.ts';
import { SourceError } from './source-error.ts';

export interface CompiledFile extends BundleFile {
  target: string;
  executable: boolean;
  /** Null for a file that goes out byte for byte. */
  liquid: LiquidSource | null;
  /** Whether it has conditions or loops. */
  branches: boolean;
}

export interface UsedVariable {
  key: string;
  declaration: VariableDeclaration;
  declared: boolean;
  /** Whether a camera without a value for it is an error. */
  required: boolean;
  /** Its first use. */
  path: string;
  line: number;
}

/** A bundle that is ready to be rendered for any number of cameras. */
export interface CompiledBundle {
  bundle: Bundle;
  files: CompiledFile[];
  variables: UsedVariable[];
  /** What it reads of the camera, such as `name` or `labels.site`. */
  facts: string[];
}

/** `{% if vars.KEY %}` and `vars.KEY | default:` show that the author expects cameras without a value. */
const OPTIONAL_USE = /\b(?:if|elsif|unless)\s+vars\.([\w-]+)\s*-?%\}|\bvars\.([\w-]+)\s*\|\s*default\b/g;

export function compileBundle(bundle: Bundle): { compiled: CompiledBundle; errors: TemplateFinding[] } {
  const errors: TemplateFinding[] = [];
  const optional = new Set<string | undefined>();
  let words = 0;
  const files = bundle.files.map((file): CompiledFile => {
    const text = bundle.manifest.literal ? null : sourceText(file);
    for (const match of text?.matchAll(OPTIONAL_USE) ?? []) optional.add(match[1] ?? match[2]);
    let liquid = null;
    try {
      if (text !== null) liquid = parse(file.path, text, words);
      words += liquid?.words ?? 0;
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      errors.push(error.finding);
    }
    const branches = /\{%-?\s*(if|unless|case|for|liquid)\b/.test(text ?? '');
    return { ...file, target: targetOf(file), executable: isExecutable(file), liquid, branches };
  });

  const declarations = new Map(Object.entries(bundle.manifest.variables ?? {}));
  const variables = new Map<string, UsedVariable>();
  for (const { path, liquid } of files) {
    for (const { segments, line } of liquid?.uses ?? []) {
      const [root, key] = segments;
      if (root !== 'vars' || !key || variables.has(key)) continue;
      const declaration = declarations.get(key);
      const required = declaration ? declaration.default === undefined : !optional.has(key);
      variables.set(key, {
        key,
        declaration: declaration ?? {},
        declared: !!declaration,
        required,
        path,
        line,
      });
    }
  }
  const sorted = [...variables.values()].sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key));
  const facts = new Set(files.flatMap(({ liquid }) => liquid?.uses.flatMap(factOf) ?? []));
  return { compiled: { bundle, files, variables: sorted, facts: [...facts].sort() }, errors };
}

/** Liquid itself answers `size`, `first` and `last`, from all the labels. */
function factOf({ segments: [root, fact, label] }: Use): string[] {
  if (root !== 'camera' || !fact) return [];
  const isOneLabel = fact === 'labels' && label && !['size', 'first', 'last'].includes(label);
  return [isOneLabel ? `labels.${label}` : fact];
}

function sourceText(file: BundleFile): string | null {
  const text = textOf(file);
  if (text === null || file.kind === 'task') return text;
  if (file.kind !== 'other') return text.replace(/\r\n?/g, '\n');
  // Data files may use braces for purposes of their own.
  return /\{[{%][^{}]{0,200}?\b(vars|camera)[.[]/.test(text) ? text : null;
}

function parse(path: string, text: string, wordsBefore: number): LiquidSource {
  if (text.length > MAX_FILE_BYTES) {
    throw new SourceError(path, 1, 'too-large', 'The file is larger than the limit of 256 KB for text.');
  }
  const liquid = new LiquidSource(path, text, wordsBefore);
  for (const use of liquid.uses) {
    const fault = useFault(use);
    if (fault) throw new SourceError(path, use.line, 'unknown-name', fault);
  }
  return liquid;
}

function useFault({ segments: [root, key] }: Use): string | null {
  const fields = Object.keys(SAMPLE_FACTS);
  if (root === 'vars') {
    return VariableKey.safeParse(key).success
      ? null
      : "Write the variable's name directly, as in vars.ftp_host.";
  }
  if (root !== 'camera') {
    return `"${root ?? ''}" is not known. Write vars.${root ?? 'KEY'} for a variable, or camera.name for a fact of the camera.`;
  }
  if (key && fields.includes(key)) return null;
  return `camera.${key ?? '…'} is not known. A camera has ${fields.join(', ')}.`;
}
