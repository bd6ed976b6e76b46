import { baseName, isReservedName, type FileKind } from '#task-file';

const MAX_PATH_LENGTH = 120;
const MAX_DEPTH = 5;
/** Under /mnt/flash: the camera's own settings, and camfleet's working folders. */
const CLOSED_FOLDERS = ['etc', 'camfleet', 'camfleet-staging'];
const SAFE_NAME = /^\w([\w.+@-]*[\w+@-])?$/;

/** Slashes as on the camera, and no leading `./`. */
export function normalPath(path: string): string {
  return path.replaceAll('\\', '/').replace(/^(\.\/)+/, '');
}

/** A task file's base name; for any other file, its path under /mnt/flash. */
export function targetOf({ path, kind }: { path: string; kind: FileKind }): string {
  return kind === 'task' ? baseName(path) : path;
}

/** Why a file cannot go to a camera under this path, or null. */
export function pathFault(path: string, kind: FileKind): string | null {
  const segments = path.split('/');
  if (/^[A-Za-z]:/.test(path) || segments.some((segment) => ['', '.', '..'].includes(segment))) {
    return 'The path must be relative, and stay inside the template.';
  }
  if (/\p{Cc}/u.test(path)) return 'The path holds a control character. Rename the file.';
  if (path.length > MAX_PATH_LENGTH || segments.length > MAX_DEPTH) {
    return `The path may have ${MAX_PATH_LENGTH} characters and ${MAX_DEPTH} levels at most.`;
  }
  const target = targetOf({ path, kind }).split('/');
  const unsafe = target.find((segment) => !SAFE_NAME.test(segment));
  if (unsafe !== undefined) {
    return `"${unsafe}" is not a safe name on a camera. Use letters, digits, ".", "_" and "-", as in "${safeName(unsafe)}".`;
  }
  if (kind !== 'task') {
    const top = target[0]?.toLowerCase() ?? '';
    return CLOSED_FOLDERS.includes(top)
      ? `A template may not write to /mnt/flash/${top}. Move the file.`
      : null;
  }
  if (isReservedName(path)) {
    return 'The camera keeps task files of its own under *_task.xml and User1.xml to User3.xml, and would overwrite this one. Rename it.';
  }
  return /\.xml$/i.test(path) ? null : "A task file's name must end in .xml. Rename it.";
}

function safeName(name: string): string {
  const plain = name.normalize('NFKD').replace(/\p{M}/gu, '');
  return plain.replace(/[^\w.]+/g, '-').replace(/^\W+|-(?=\.)|\W+$/g, '') || 'file';
}
