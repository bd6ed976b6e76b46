import { posix } from 'node:path';
import type { Device } from '../device/device.ts';
import type { FileEntry } from '../device/disk.ts';

export const MAX_FILE_BYTES = 16 * 1024 * 1024;

const REASONS = {
  ENOENT: 'No such file or directory',
  EACCES: 'Permission denied',
  EEXIST: 'File exists',
  EISDIR: 'Is a directory',
  ENOTDIR: 'Not a directory',
  ENOTEMPTY: 'Directory not empty',
  ENOSPC: 'No space left on device',
};

export class FileError extends Error {
  constructor(readonly code: keyof typeof REASONS) {
    super(REASONS[code]);
  }
}

/** As `ls -l` prints it. Virtual files keep no times. */
export function listingLine({ name, size, isFile, mode }: FileEntry): string {
  const rights = Array.from('rwxrwxrwx', (letter, bit) => (mode & (0o400 >> bit) ? letter : '-')).join('');
  return `${isFile ? '-' : 'd'}${rights}    1 root     root     ${String(size).padStart(8)} Jan  1  2020 ${name}`;
}

/** What FTP and SFTP may do with the disk, and how it fails. The owner's bits of a mode are obeyed. */
export class FileOperations {
  constructor(private readonly device: Device) {}

  stat(path: string): FileEntry {
    const entry = this.device.disk.stat(path);
    if (!entry) throw new FileError('ENOENT');
    return entry;
  }

  list(dir: string): FileEntry[] {
    this.requireFolder(dir);
    return this.device.disk.list(dir) ?? [];
  }

  read(path: string): Buffer {
    if (!(this.requireFile(path).mode & 0o400)) throw new FileError('EACCES');
    return this.device.disk.read(path) ?? Buffer.alloc(0);
  }

  write(path: string, bytes: Uint8Array): void {
    this.requireFolder(posix.dirname(path));
    if (this.device.disk.stat(path) && !(this.requireFile(path).mode & 0o200)) throw new FileError('EACCES');
    this.device.disk.write(path, bytes.subarray(0, MAX_FILE_BYTES));
    if (bytes.length > MAX_FILE_BYTES) throw new FileError('ENOSPC');
  }

  rename(from: string, to: string): void {
    const { disk, profile } = this.device;
    const { mode } = this.requireFile(from);
    this.requireFolder(posix.dirname(to));
    if (disk.stat(to)) {
      this.requireFile(to);
      if (profile.quirks.has('rename-keeps-target')) throw new FileError('EEXIST');
    }
    const bytes = disk.read(from) ?? '';
    disk.remove(from);
    disk.write(to, bytes, mode);
  }

  chmod(path: string, mode: number): void {
    this.requireFile(path);
    this.device.disk.write(path, this.device.disk.read(path) ?? '', mode & 0o777);
  }

  remove(path: string): void {
    this.requireFile(path);
    this.device.disk.remove(path);
  }

  makeDir(dir: string): void {
    this.requireFolder(posix.dirname(dir));
    if (this.device.disk.stat(dir)) throw new FileError('EEXIST');
    this.device.disk.makeDir(dir);
  }

  removeDir(dir: string): void {
    if (this.list(dir).length > 0) throw new FileError('ENOTEMPTY');
    this.device.disk.remove(dir);
  }

  requireFolder(dir: string): void {
    if (this.stat(dir).isFile) throw new FileError('ENOTDIR');
  }

  requireFile(path: string): FileEntry {
    const entry = this.stat(path);
    if (!entry.isFile) throw new FileError('EISDIR');
    return entry;
  }
}
