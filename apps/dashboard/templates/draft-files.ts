import { declaredBytes, decodeText, encodeUtf8, fileKind, type FileKind } from '#task-file';
import { base64Of } from '../ui/base64.ts';

export interface DraftFile {
  path: string;
  /** In Base64, as it was stored or uploaded. It goes back byte for byte unless there is an edit. */
  content: string;
  edited?: string | undefined;
}

export interface OpenedFile {
  /** With `\n` for every line end. Null for a binary file. */
  text: string | null;
  kind: FileKind;
  size: number;
  lineEnd: string;
}

export function bytesOf(content: string): Uint8Array {
  return Uint8Array.from(atob(content), (character) => character.charCodeAt(0));
}

export function textFile(path: string, text: string): DraftFile {
  return { path, content: base64Of(encodeUtf8(text)) };
}

const opened = new WeakMap<DraftFile, OpenedFile>();

function original(file: DraftFile): OpenedFile {
  let known = opened.get(file);
  if (!known) {
    const bytes = bytesOf(file.content);
    const { text } = decodeText(bytes);
    const kind = fileKind(file.path, bytes);
    const isBinary = kind === 'other' ? /(?![\t\n\r\f\u0080-\u009f])\p{Cc}/u.test(text) : text.includes('\0');
    known = {
      text: isBinary ? null : text.replace(/\r\n?/g, '\n'),
      kind,
      size: bytes.length,
      lineEnd: text.includes('\r\n') ? '\r\n' : '\n',
    };
    opened.set(file, known);
  }
  return known;
}

export function openFile(file: DraftFile): OpenedFile {
  return file.edited === undefined ? original(file) : { ...original(file), text: file.edited };
}

export function withText(file: DraftFile, text: string): DraftFile {
  const next = { ...file, edited: text === original(file).text ? undefined : text };
  opened.set(next, original(file));
  return next;
}

/** An edited file keeps its line ends, and a task file the encoding that it declares. */
export function forSaving(file: DraftFile): { path: string; content: string } {
  const { path, content, edited } = file;
  if (edited === undefined) return { path, content };
  const { kind, lineEnd } = original(file);
  const text = edited.replaceAll('\n', lineEnd);
  return { path, content: base64Of(kind === 'task' ? declaredBytes(text) : encodeUtf8(text)) };
}

/** Of Base64: enough of a program or a picture to tell that it is one. */
const BINARY_HEAD = 16_384;

/** The text exactly as the editor has it, so that the offsets of findings fit. */
export function forChecking(file: DraftFile): { path: string; content: string } {
  const { path, content, edited } = file;
  if (edited !== undefined) return textFile(path, edited);
  const head = content.slice(0, BINARY_HEAD);
  return { path, content: original(file).text === null && atob(head).includes('\0\0\0') ? head : content };
}

export function isSameFile(a: DraftFile | undefined, b: DraftFile): boolean {
  return a?.path === b.path && a.content === b.content && a.edited === b.edited;
}

export function areSameFiles(a: readonly DraftFile[], b: readonly DraftFile[]): boolean {
  return a.length === b.length && b.every((file) => a.some((other) => isSameFile(other, file)));
}

/** Adds files, each in the place of any that has its path. */
export function withFiles(files: readonly DraftFile[], added: readonly DraftFile[]): DraftFile[] {
  return [...new Map([...files, ...added].map((file) => [file.path, file])).values()];
}

/** A name that a camera takes, made of a template's. */
export function taskFileName(template: string): string {
  const plain = template.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const stem = plain.replace(/[^a-z0-9]+/g, '-').replace(/^-|-$/g, '');
  // Two templates on one camera may not share a file name, so a name of other letters must not collapse.
  const digest = encodeUtf8(template)
    .reduce((sum, byte) => (sum * 31 + byte) % 1_679_616, 0)
    .toString(36);
  return `${/\P{ASCII}|^user[1-3]$/u.test(plain) ? `${stem || 'task'}-${digest}` : stem}.xml`;
}
