import { checkFiles, declaredBytes, decodeText } from '#task-file';
import { sha256 } from '../../../platform/index.ts';
import {
  bytesOf,
  compileBundle,
  fillFile,
  maskWrittenPasswords,
  renderingDeadline,
  sizeFault,
  SourceError,
  textOf,
  type Bundle,
  type CompiledBundle,
  type CompiledFile,
  type FilledFile,
  type Inputs,
} from '../../../templates/index.ts';
import { EditRefusal, IN_THE_TEMPLATE } from './edit-refusal.ts';
import { mergeEdit, withLf, type Merged } from './merge.ts';
import { refuseWrittenSecrets } from './written-values.ts';

export interface EditedFile {
  compiled: CompiledBundle;
  file: CompiledFile;
  inputs: Inputs;
  /** Of the file as it was deployed. */
  deployedHash: string;
  /** As they are on the camera. */
  bytes: Buffer;
  secrets: readonly string[];
}

export interface KeptBundle {
  bundle: Bundle;
  /** The file's new source. */
  bytes: Buffer;
  warnings: string[];
}

const GUESSED =
  'The file is not UTF-8, so it was read as Windows-1252. If it is in another code page, save it as UTF-8 and keep it again.';

export function sourceText(file: CompiledFile, bytes = file.bytes): string {
  return withLf(textOf({ ...file, bytes }) ?? bytes.toString('latin1'));
}

/** Files that the inputs do not render are left out. */
function fillAll({ compiled, inputs }: EditedFile): FilledFile[] {
  const deadline = renderingDeadline();
  return compiled.files.flatMap((file) => {
    try {
      return fillFile(file, inputs, deadline);
    } catch (error) {
      if (error instanceof SourceError) return [];
      throw error;
    }
  });
}

/** For a file that goes out byte for byte. It loses only what a Windows editor adds and a camera cannot read. */
function withoutEditorMarks({ file, bytes }: EditedFile): Buffer {
  const text = file.kind === 'other' ? null : textOf({ ...file, bytes });
  if (text === null) return bytes;
  const isMarked = bytes.includes(0) || /^\xef\xbb\xbf/.test(bytes.toString('latin1', 0, 3));
  if (file.kind === 'task') return isMarked ? Buffer.from(declaredBytes(text)) : bytes;
  const plain = isMarked ? Buffer.from(text) : bytes;
  return file.bytes.includes('\r') ? plain : Buffer.from(withLf(plain.toString('latin1')), 'latin1');
}

/** The checker's errors in the file as this camera has it. A push checks only the branches that samples take. */
function refuseFaults({ file, secrets }: EditedFile, bytes: Buffer, others: readonly FilledFile[]): void {
  const files = [{ ...file, bytes }, ...others.map((other) => ({ ...other.source, bytes: bytesOf(other) }))];
  const [own] = checkFiles(
    files.map(({ target: path, kind, bytes: content }) => ({ path, kind, bytes: content })),
    { secrets: [...secrets] },
  );
  const error = own?.findings.find(({ severity }) => severity === 'error');
  if (!error) return;
  const cure = error.cure ?? 'Correct the file on the camera.';
  throw new EditRefusal(
    `line ${error.line} has an error: ${maskWrittenPasswords(`${error.message} ${cure}`)}`,
  );
}

/** In the line ends that the source had. */
function encoded(file: CompiledFile, { source }: Merged): Buffer {
  const text = /^[^\n]*\r\n/.test(decodeText(file.bytes).text) ? source.replaceAll('\n', '\r\n') : source;
  return Buffer.from(file.kind === 'task' ? declaredBytes(text) : Buffer.from(text));
}

function newSource(edited: EditedFile, others: readonly FilledFile[]): Omit<KeptBundle, 'bundle'> {
  const { file, inputs, secrets } = edited;
  const text = textOf({ ...file, bytes: edited.bytes });
  if (!file.liquid) {
    const bytes = withoutEditorMarks(edited);
    refuseFaults(edited, bytes, others);
    return { bytes, warnings: [] };
  }
  if (text === null) throw new EditRefusal('it is no longer a text file. Save it as UTF-8 text.');
  const isTask = file.kind === 'task';
  refuseFaults(
    edited,
    Buffer.from(isTask ? declaredBytes(text.trimStart()) : Buffer.from(withLf(text))),
    others,
  );
  const merged = mergeEdit({ file, inputs, edited: text, secrets, others });
  const isGuessed = !isTask && decodeText(edited.bytes).encoding === 'windows-1252';
  return { bytes: encoded(file, merged), warnings: [...merged.warnings, ...(isGuessed ? [GUESSED] : [])] };
}

function isLiquid(bundle: Bundle, path: string): boolean {
  const { compiled, errors } = compileBundle(bundle);
  return errors.length > 0 || compiled.files.some((file) => file.path === path && file.liquid !== null);
}

/** The version that the camera holds, with the edit in it. Throws `EditRefusal`. */
export function keptBundle(edited: EditedFile): KeptBundle {
  const { compiled, file } = edited;
  if (edited.bytes.length === 0)
    throw new EditRefusal('it is empty, as after a failed upload. Upload it again, or repair the camera.');
  const filled = fillAll(edited);
  const own = filled.find(({ source }) => source === file);
  if (!own || sha256(bytesOf(own)) !== edited.deployedHash) {
    throw new EditRefusal(
      `the values that it was deployed with are not on record, and the current values give a different file. ${IN_THE_TEMPLATE}`,
    );
  }
  const { bytes, warnings } = newSource(
    edited,
    filled.filter((other) => other !== own),
  );
  const [before, after] = [sourceText(file), sourceText(file, bytes)];
  if (before === after && (file.kind !== 'other' || file.liquid)) {
    throw new EditRefusal(
      'only its encoding, line ends or spacing differ, so there is no edit to keep. A repair restores the deployed file.',
    );
  }
  refuseWrittenSecrets(before, after, edited.secrets);
  const files = compiled.bundle.files.map((old) => (old.path === file.path ? { ...old, bytes } : old));
  const tooMuch = sizeFault(files);
  if (tooMuch) throw new EditRefusal(`it is too large. ${tooMuch}`);
  const bundle = { ...compiled.bundle, files };
  // A data file is Liquid only while it names a variable, so an edit may change how it is read.
  if (file.kind === 'other' && /\{[{%]/.test(after) && isLiquid(bundle, file.path) !== (file.liquid !== null))
    throw new EditRefusal(`the edit changes whether its braces are read as Liquid. ${IN_THE_TEMPLATE}`);
  return { bundle, bytes, warnings };
}
