import { applyEdits, decodeText, deployableBytes, type Edit } from '#task-file';
import {
  bytesOf,
  fillFile,
  LiquidSource,
  SourceError,
  type CompiledFile,
  type FilledFile,
  type Inputs,
} from '../../../templates/index.ts';
import { boundedDiff } from './bounded-diff.ts';
import { changedValue } from './changed-values.ts';
import { modelsOf, partsOf } from './copied-values.ts';
import { EditRefusal, IN_THE_TEMPLATE, lineAt } from './edit-refusal.ts';
import { asLiquidText } from './liquid-text.ts';
import { sourceEdits, tagBefore } from './source-edits.ts';
import { mapToSource, type SourceMap, type Value } from './source-map.ts';
import { changesBetween } from './text-changes.ts';

const MAX_CHANGES = 2000;

export interface Merging {
  /** A file whose `liquid` is not null. */
  file: CompiledFile;
  /** What the camera was deployed with. */
  inputs: Inputs;
  edited: string;
  /** In every spelling. */
  secrets: readonly string[];
  /** The template's other files, from which a value may have been copied. */
  others: readonly FilledFile[];
}

export interface Merged {
  /** With LF for every line end. */
  source: string;
  warnings: string[];
}

export function withLf(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}

/** The text without the differences that an editor makes and a deployment undoes. */
function plainText({ kind }: CompiledFile, text: string): string {
  const trimmed = withLf(kind === 'task' || kind === 'script' ? text.trimStart() : text);
  return kind === 'task' ? decodeText(deployableBytes(trimmed)).text : trimmed;
}

function fill({ file, inputs }: Merging, source: string): { filled: FilledFile; text: string } {
  const filled = fillFile({ ...file, liquid: new LiquidSource(file.path, source, 0) }, inputs);
  return { filled, text: decodeText(bytesOf(filled)).text };
}

function valueRefusal({ deployed }: SourceMap, value: Value, { inputs, secrets }: Merging): EditRefusal {
  const { expression, start, end } = value;
  const given = secrets.includes(deployed.slice(start, end)) ? ' --stdin' : '=VALUE';
  const key = /^vars\.([\w-]+)/.exec(expression)?.[1];
  const cure = key
    ? `Set ${key} for this camera instead. To keep other edits, first put the old value back in the file.`
    : `Put the old value back in the file. ${IN_THE_TEMPLATE}`;
  const name = /^[\w.-]+/.exec(expression)?.[0] ?? 'an expression';
  return new EditRefusal(
    `the edit of line ${lineAt(deployed, start)} changes the value of ${name}. ${cure}`,
    key && `camfleet vars set ${key}${given} --camera ${inputs.camera.name}`,
  );
}

function carry(merging: Merging, filled: FilledFile, deployed: string, edited: string): Merged {
  const { secrets, others } = merging;
  const compare = boundedDiff();
  const map = mapToSource(filled, deployed, compare);
  const changes = changesBetween(deployed, edited, map.values, compare);
  if (changes.flat().length > MAX_CHANGES)
    throw new EditRefusal(`it was edited in more than ${MAX_CHANGES} places. ${IN_THE_TEMPLATE}`);

  const elsewhere = others.map(({ text, holes }) => ({
    text: text ?? '',
    values: holes.filter(({ expression }) => /^(vars|camera)\./.test(expression)),
  }));
  const models = modelsOf([{ text: deployed, values: map.values }, ...elsewhere], map.source, secrets);
  const groups = changes.map((group) =>
    group.map((change) => ({ ...change, parts: partsOf(change, edited, models) })),
  );
  const changed = changedValue(map, groups, secrets);
  if (changed) throw valueRefusal(map, changed, merging);

  // The same edit in each round of a loop is one edit of the source.
  const edits = new Map<string, Edit>();
  const warnings = new Set<string>();
  for (const change of groups.flat()) {
    const line = lineAt(edited, change.at);
    for (const edit of sourceEdits(map, change, change.parts)) {
      edits.set(JSON.stringify(edit), edit);
      if (edit.text !== '' && (tagBefore(map, edit.start)?.depth ?? 0) > 0)
        warnings.add(
          `The edit of line ${line} is inside a Liquid condition or loop. Some cameras may not get it.`,
        );
    }
    for (const part of change.parts) {
      if ('expression' in part)
        warnings.add(
          `The text added at line ${line} holds this camera's value of {{ ${part.expression} }}. Each camera gets its own value there.`,
        );
    }
  }
  const ordered = [...edits.values()].sort((a, b) => a.end - b.end);
  return { source: applyEdits(map.source, ordered), warnings: [...warnings] };
}

/** The first line that the source does not render as it was edited, or null. */
function firstWrongLine(merging: Merging, source: string, edited: string): number | null {
  const lines = fill(merging, source).text.split('\n');
  if (lines.join('\n') === edited) return null;
  const wanted = edited.split('\n');
  return wanted.findIndex((line, index) => line !== lines[index]) + 1 || wanted.length;
}

/**
 * Carries an edit of a rendered file into its source. With the same inputs, the new source is proved to render
 * the edited text. Throws `EditRefusal`.
 */
export function mergeEdit(merging: Merging): Merged {
  const source = withLf(merging.file.liquid?.text ?? '');
  const edited = plainText(merging.file, merging.edited);
  const { filled, text: deployed } = fill(merging, source);
  if (edited === deployed) return { source, warnings: [] };

  const merged = /\{[{%]/.test(source)
    ? carry(merging, filled, deployed, edited)
    : { source: asLiquidText(edited), warnings: [] };
  let cause: string;
  try {
    const line = firstWrongLine(merging, merged.source, edited);
    if (line === null) return merged;
    cause = `the template's Liquid would not give line ${line} as it is on the camera.`;
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    cause = `with the edit, line ${error.line} of the template fails: ${error.message}`;
  }
  throw new EditRefusal(`${cause} ${IN_THE_TEMPLATE}`);
}
