import {
  isLitter,
  MANIFEST_FILE,
  MAX_BUNDLE_BYTES,
  MAX_BUNDLE_FILES,
  type TemplateFinding,
  type TemplateManifest,
} from '#contracts';
import { decodeText, fileKind, type FileKind } from '#task-file';
import { SourceError } from '../source-error.ts';
import { readManifest } from './manifest.ts';
import { normalPath, pathFault, targetOf } from './paths.ts';

export interface GivenFile {
  path: string;
  bytes: Buffer;
}

export interface BundleFile extends GivenFile {
  /** Stored, so that a version keeps its meaning when the way of telling kinds changes. */
  kind: FileKind;
}

/** The content of one version of a template. */
export interface Bundle {
  manifest: TemplateManifest;
  /** Sorted by path, with the bytes that were pushed. */
  files: BundleFile[];
}

interface StoredBundle {
  format: 1;
  manifest: TemplateManifest;
  files: { path: string; kind: FileKind; content: string }[];
}

export function serializeBundle({ manifest, files }: Bundle): string {
  const encoded = files.map(({ path, kind, bytes }) => ({ path, kind, content: bytes.toString('base64') }));
  return JSON.stringify({ format: 1, manifest, files: encoded } satisfies StoredBundle);
}

export function parseBundle(stored: string): Bundle {
  const { format, manifest, files } = JSON.parse(stored) as Omit<StoredBundle, 'format'> & { format: number };
  if (format !== 1) throw new Error('A newer camfleet stored this template. Upgrade this server.');
  return {
    manifest,
    files: files.map(({ path, kind, content }) => ({ path, kind, bytes: Buffer.from(content, 'base64') })),
  };
}

/** A file's text, or null if it is binary. */
export function textOf({ kind, bytes }: Pick<BundleFile, 'kind' | 'bytes'>): string | null {
  const { text } = decodeText(bytes);
  const isBinary = kind === 'other' ? /(?![\t\n\r\f\u0080-\u009f])\p{Cc}/u.test(text) : text.includes('\0');
  return isBinary ? null : text;
}

/** Why these files are too many or too much for one template, or null. */
export function sizeFault(files: readonly GivenFile[]): string | null {
  if (files.length > MAX_BUNDLE_FILES)
    return `A template holds ${MAX_BUNDLE_FILES} files at most; this has ${files.length}.`;
  const size = files.reduce((total, { bytes }) => total + bytes.length, 0);
  return size > MAX_BUNDLE_BYTES ? `A template holds 8 MB at most; this has ${size} bytes.` : null;
}

export function withoutLitter(given: readonly GivenFile[]): { files: GivenFile[]; skipped: string[] } {
  const files = given.map(({ path, bytes }) => ({ path: normalPath(path), bytes }));
  files.sort((a, b) => Number(a.path > b.path) - Number(a.path < b.path));
  return {
    files: files.filter(({ path }) => !isLitter(path)),
    skipped: files.map(({ path }) => path).filter(isLitter),
  };
}

/** Tells the manifest from the files, and each file's kind. `previous` is the manifest of the latest version. */
export function assembleBundle(
  given: readonly GivenFile[],
  previous: TemplateManifest = {},
): { bundle: Bundle; errors: TemplateFinding[] } {
  const errors: TemplateFinding[] = [];
  let manifest: TemplateManifest = {};
  const manifestFile = given.find(({ path }) => path.toLowerCase() === MANIFEST_FILE);
  try {
    if (manifestFile) manifest = readManifest(manifestFile.bytes, previous);
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    errors.push(error.finding);
  }

  const files = withKinds(given.filter((file) => file !== manifestFile));
  for (const [index, file] of files.entries()) {
    const rival = files.slice(0, index).find((other) => collide(file, other));
    const fault =
      pathFault(file.path, file.kind) ??
      (rival && `It would take the place of ${rival.path} on the camera. Rename one of them.`);
    if (fault) errors.push(new SourceError(file.path, 1, 'invalid-path', fault).finding);
  }
  return { bundle: { manifest, files }, errors };
}

/** Flash may be formatted with a file system that ignores case. */
function collide(a: BundleFile, b: BundleFile): boolean {
  if ((a.kind === 'task') !== (b.kind === 'task')) return false;
  const [first, second] = [`${targetOf(a).toLowerCase()}/`, `${targetOf(b).toLowerCase()}/`];
  return first.startsWith(second) || second.startsWith(first);
}

/** A text file that another file runs or sources is a script, even without `#!` or `.sh`. */
function withKinds(given: readonly GivenFile[]): BundleFile[] {
  const files = given.map((file) => ({ ...file, kind: fileKind(file.path, file.bytes) }));
  const call = /(?:<process>\s{0,80}|(?:^|[\s;&|>/])(?:\.|source|sh) +)["']?\/mnt\/flash\/([\w.+@/-]+)/g;
  const called = new Set(
    files
      .filter(({ kind }) => kind === 'task' || kind === 'script')
      .flatMap((file) => [...(textOf(file) ?? '').matchAll(call)].map(([, path]) => path)),
  );
  return files.map((file) =>
    file.kind === 'other' && called.has(file.path) && textOf(file) !== null
      ? { ...file, kind: 'script' }
      : file,
  );
}

export function isExecutable({ kind, bytes }: BundleFile): boolean {
  return kind === 'script' || bytes.toString('latin1', 0, 4) === '\x7fELF';
}
