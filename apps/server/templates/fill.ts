import { deployableBytes, type Span } from '#task-file';
import type { TypedValue } from './bundle/declarations.ts';
import type { CameraFacts } from './camera-facts.ts';
import type { CompiledFile } from './compile.ts';
import { HOLE, Inexpressible, type Draft } from './escaping/draft.ts';
import { escapeDraft } from './escaping/escaper.ts';
import { withoutReferences } from './escaping/xml.ts';
import { renderingDeadline } from './liquid/deadline.ts';
import type { Piece } from './liquid/liquid-source.ts';
import { SecretReference } from './liquid/secret-reference.ts';
import { SourceError } from './source-error.ts';

const MAX_FILLED_CHARACTERS = 1024 * 1024;

export interface Inputs {
  camera: CameraFacts;
  values: ReadonlyMap<string, { value: TypedValue; secret: boolean }>;
}

export interface FilledFile {
  source: CompiledFile;
  /** Null for a file that goes out byte for byte. */
  text: string | null;
  /** For each line of `text`, its line in the source. */
  sourceLines: number[];
  /** Where the values stand in `text`. */
  holes: (Span & { expression: string })[];
  /** What `text` was joined from. */
  pieces: readonly Piece[];
  /** Each secret in the file, raw and as it is spelled there. */
  secrets: string[];
}

type ValuePiece = Extract<Piece, { value: unknown }>;

/** Runs one file's Liquid and escapes what it wrote. Throws `SourceError`. */
export function fillFile(source: CompiledFile, inputs: Inputs, deadline = renderingDeadline()): FilledFile {
  if (!source.liquid) return { source, text: null, sourceLines: [], holes: [], pieces: [], secrets: [] };
  const vars = [...inputs.values].map(([key, { value, secret }]): [string, unknown] => [
    key,
    secret && value !== '' ? new SecretReference(key) : value,
  ]);
  const pieces = source.liquid.render({ camera: inputs.camera, vars: Object.fromEntries(vars) }, deadline);
  if (source.kind === 'task' || source.kind === 'script') trimStart(pieces);

  const holes = pieces.filter((piece) => 'value' in piece);
  const rawSecret = ({ key }: SecretReference): string => String(inputs.values.get(key)?.value);
  const values = holes.map(({ value }) => {
    if (typeof value === 'string') return value;
    return value.urlEncoded ? encodeURIComponent(rawSecret(value)).replaceAll('%20', '+') : rawSecret(value);
  });
  if (values.reduce((size, value) => size + value.length, 0) > MAX_FILLED_CHARACTERS) {
    throw new SourceError(source.path, 1, 'template-failed', 'the rendered file is too large.');
  }
  const skeleton = pieces.map((piece) => ('text' in piece ? piece.text : HOLE)).join('');
  const escaped = escape(source, { skeleton, values }, holes);
  const secrets = holes.flatMap(({ value }, hole) => {
    if (typeof value === 'string') return [];
    const spelled = escaped.values[hole] ?? '';
    // A log quotes a process as the XML parser read it.
    return [
      rawSecret(value),
      values[hole] ?? '',
      spelled,
      source.kind === 'task' ? withoutReferences(spelled) : spelled,
    ];
  });
  return { source, ...join(escaped, holes), sourceLines: sourceLinesOf(pieces, escaped), pieces, secrets };
}

/** What goes to the camera. */
export function bytesOf({ source, text }: FilledFile): Buffer {
  if (text === null) return source.bytes;
  return source.kind === 'task' ? Buffer.from(deployableBytes(text)) : Buffer.from(text);
}

/** `<?xml` and `#!` work only at the very start, where a leading Liquid tag leaves a line break. */
function trimStart(pieces: Piece[]): void {
  for (const piece of pieces) {
    if (!('text' in piece)) return;
    const rest = piece.text.trimStart();
    piece.line += lineBreaks(piece.text) - lineBreaks(rest);
    piece.text = rest;
    if (rest !== '') return;
  }
}

function escape(source: CompiledFile, draft: Draft, holes: readonly ValuePiece[]): Draft {
  try {
    return escapeDraft(source, draft);
  } catch (error) {
    if (!(error instanceof Inexpressible)) throw error;
    const { line = 1, expression = '' } = holes[error.hole] ?? {};
    throw new SourceError(
      source.path,
      line,
      'unsafe-value',
      `The value of {{ ${expression} }} ${error.message}`,
    );
  }
}

function join(
  { skeleton, values }: Draft,
  pieces: readonly ValuePiece[],
): Pick<FilledFile, 'text' | 'holes'> {
  const between = skeleton.split(HOLE);
  let text = between[0] ?? '';
  const holes = pieces.map(({ expression }, hole) => {
    const start = text.length;
    text += values[hole] ?? '';
    const end = text.length;
    text += between[hole + 1] ?? '';
    return { start, end, expression };
  });
  return { text, holes };
}

function sourceLinesOf(pieces: readonly Piece[], escaped: Draft): number[] {
  const lines = [1];
  let hole = 0;
  let isBlank = true;
  for (const piece of pieces) {
    const parts = ('text' in piece ? piece.text : (escaped.values[hole++] ?? '')).split(/\r\n?|\n/);
    for (const [index, part] of parts.entries()) {
      const line = piece.line + ('text' in piece ? index : 0);
      if (index > 0) lines.push(line);
      // A line belongs to whatever wrote its first visible character.
      else if (isBlank) lines[lines.length - 1] = line;
      isBlank = (index > 0 || isBlank) && part.trim() === '';
    }
  }
  return lines;
}

function lineBreaks(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}
