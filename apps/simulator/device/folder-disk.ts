import {
  chmodSync,
  chownSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, posix } from 'node:path';
import type { CameraFolder, FileEntry } from './disk.ts';

/** A real folder as the camera's `/`. */
export class FolderDisk implements CameraFolder {
  constructor(private readonly root: string) {
    mkdirSync(root, { recursive: true });
  }

  read(path: string): Buffer | null {
    return this.stat(path)?.isFile ? readFileSync(this.real(path)) : null;
  }

  write(path: string, content: Uint8Array | string, mode?: number): void {
    this.makeDir(posix.dirname(path));
    writeFileSync(this.real(path), content, { mode: 0o644 });
    if (mode !== undefined) chmodSync(this.real(path), mode);
    this.giveToFolderOwner(path);
  }

  remove(path: string): void {
    rmSync(this.real(path), { recursive: true, force: true });
  }

  list(dir: string): FileEntry[] | null {
    if (this.stat(dir)?.isFile !== false) return null;
    return readdirSync(this.real(dir))
      .sort()
      .flatMap((name) => this.stat(posix.join(dir, name)) ?? []);
  }

  stat(path: string): FileEntry | null {
    try {
      const stats = statSync(this.real(path));
      return {
        name: posix.basename(path),
        size: stats.size,
        isFile: stats.isFile(),
        mode: stats.mode & 0o777,
      };
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return null;
      throw error;
    }
  }

  makeDir(dir: string): void {
    if (this.stat(dir)) return;
    this.makeDir(posix.dirname(dir));
    mkdirSync(this.real(dir), { mode: 0o755 });
    this.giveToFolderOwner(dir);
  }

  private real(path: string): string {
    return join(this.root, posix.resolve('/', path));
  }

  /** The file server in front of the folder runs as its owner, and must be able to change what is in it. */
  private giveToFolderOwner(path: string): void {
    if (process.getuid?.() !== 0) return;
    const { uid, gid } = statSync(dirname(this.real(path)));
    chownSync(this.real(path), uid, gid);
  }
}
