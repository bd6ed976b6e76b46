import { joinBytes } from '../../core/bytes.ts';
import { errorCode } from '../../core/device/system.ts';
import type { Files } from '../../core/files.ts';
import { latin1Text } from './bytes.ts';
import { inBackground, readSome, writeAll } from './descriptors.ts';
import { native, OPEN } from './native.ts';

function using<T>(fd: number, work: (fd: number) => T): T {
  try {
    return work(fd);
  } finally {
    native.close(fd);
  }
}

function read(path: string): Uint8Array {
  return using(native.open(path, OPEN.read), (fd) => {
    const pieces: Uint8Array[] = [];
    for (let piece; (piece = readSome(fd))?.length;) pieces.push(piece);
    return joinBytes(pieces);
  });
}

function makeFolder(path: string, mode: number): void {
  try {
    native.mkdir(path, mode);
  } catch (error) {
    const parent = path.slice(0, path.lastIndexOf('/'));
    if (errorCode(error) === 'EEXIST' && native.stat(path).isFolder) return;
    if (errorCode(error) !== 'ENOENT' || parent === '') throw error;
    makeFolder(parent, mode);
    native.mkdir(path, mode);
  }
}

export const files: Files = {
  list: (folder) => native.list(folder),
  read,
  readLatin1: (path) => latin1Text(read(path)),
  append: (path, bytes) => using(native.open(path, OPEN.append, 0o600), (fd) => writeAll(fd, bytes)),
  remove: (path) => native.remove(path),
  rename: (from, to) => native.rename(from, to),
  stat: (path) => native.stat(path),
  realPath: (path) => native.realPath(path),
  makeFolder,
  checkAccess: (path, rights) => native.access(path, rights),
  changeMode: (path, mode) => native.chmod(path, mode),
  holdFolder: (path) => native.open(path, OPEN.read),
  sync: (path) => inBackground(() => native.beginSync(path)).then(() => undefined),
};

export function isFile(path: string): boolean {
  try {
    return native.stat(path).isFile;
  } catch {
    return false;
  }
}
