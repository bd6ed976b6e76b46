import { MANIFEST_FILE, SECRET_MASK, TemplateManifest, type VariableDeclaration } from '#contracts';
import { decodeText } from '#task-file';
import { namesSecret } from '../../cameras/index.ts';
import { SourceError } from '../source-error.ts';
import { typedValue } from './declarations.ts';

const MAX_MANIFEST_BYTES = 256 * 1024;

/**
 * Reads `camfleet.json`, or throws `SourceError`. A default that is the mask, as in a pulled template, stands for
 * the one in `previous`.
 */
export function readManifest(bytes: Uint8Array, previous: TemplateManifest): TemplateManifest {
  if (bytes.length > MAX_MANIFEST_BYTES) throw fault(1, 'The file is larger than 256 KB.');
  const { text } = decodeText(bytes);
  const lineAt = (offset: number): number => text.slice(0, Math.max(offset, 0)).split(/\r\n?|\n/).length;
  const lineOf = (keys: readonly PropertyKey[]): number =>
    lineAt(keys.reduce<number>((from, key) => Math.max(from, text.indexOf(`"${String(key)}"`, from)), 0));

  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch (error) {
    // The parser's own message may quote a secret default.
    const offset = /at position (\d+)/.exec(String(error))?.[1];
    const line = lineAt(offset === undefined ? firstStrayWord(text) : Number(offset));
    throw fault(line, 'This is not valid JSON. Look for a missing quote or comma, or a comma too many.');
  }

  const parsed = TemplateManifest.safeParse(document);
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    const path = [
      ...(issue?.path ?? []),
      ...(issue?.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : []),
    ];
    const message = issue?.code === 'invalid_key' ? issue.issues[0]?.message : issue?.message;
    throw fault(lineOf(path), `${path.join('.') || 'The file'}: ${message ?? 'is not valid'}.`);
  }

  for (const [key, declaration] of Object.entries(parsed.data.variables ?? {})) {
    if (declaration.default === SECRET_MASK)
      declaration.default = previous.variables?.[key]?.default ?? SECRET_MASK;
    const problem = declarationFault(key, declaration);
    if (problem) throw fault(lineOf(['variables', key]), `variables.${key}: ${problem}`);
  }
  return parsed.data;
}

function fault(line: number, message: string): SourceError {
  return new SourceError(MANIFEST_FILE, line, 'invalid-manifest', message);
}

/** Where the text first holds something that is no JSON token, or a comma before a closing bracket. */
function firstStrayWord(text: string): number {
  const tokens = /\s+|"(?:[^"\\\n]|\\.)*"|,(?!\s*[\]}])|[[\]{}:]|-?\d[\d.eE+-]*|true|false|null/gy;
  return [...text.matchAll(tokens)].reduce((offset, [token]) => offset + token.length, 0);
}

function declarationFault(key: string, declaration: VariableDeclaration): string | null {
  const { default: fallback, secret, choices, min = -Infinity, max = Infinity } = declaration;
  if (secret === false && namesSecret(key)) return 'its name makes it secret. Rename it if it is not.';
  if (choices && (secret ?? namesSecret(key)))
    return 'a secret cannot have choices, because they would reveal it.';
  if (min > max) return 'min is above max.';
  if (fallback === SECRET_MASK)
    return 'the default is masked, and this template has none to keep. Give it, or leave it out.';
  for (const choice of choices ?? []) {
    const result = typedValue({ ...declaration, choices: [choice] }, String(choice));
    if ('wanted' in result) return `each choice must be ${result.wanted}.`;
  }
  const result = fallback === undefined ? null : typedValue(declaration, String(fallback));
  return result && 'wanted' in result ? `the default must be ${result.wanted}.` : null;
}

/** The keys that a manifest declares secret. */
export function secretKeysOf({ variables = {} }: TemplateManifest): string[] {
  return Object.keys(variables).filter((key) => variables[key]?.secret);
}

/** The manifest as a reader may see it. */
export function maskedManifest(
  manifest: TemplateManifest,
  secretKeys: ReadonlySet<string>,
): TemplateManifest {
  if (!manifest.variables) return manifest;
  const variables = Object.entries(manifest.variables).map(
    ([key, declaration]): [string, VariableDeclaration] => {
      const isSecret = declaration.secret === true || secretKeys.has(key) || namesSecret(key);
      const hasValue = declaration.default !== undefined && declaration.default !== '';
      return [key, isSecret && hasValue ? { ...declaration, default: SECRET_MASK } : declaration];
    },
  );
  return { ...manifest, variables: Object.fromEntries(variables) };
}
