import { posix } from 'node:path';
import type { CameraFolder, FileEntry } from './disk.ts';

interface Node {
  mode: number;
  /** Null for a folder. A buffer is never changed, so a fleet shares those of its factory files. */
  bytes: Buffer | null;
}

const MAX_SHARED_TEXTS = 64;
const sharedTexts = new Map<string, Buffer>();

function bytesOf(content: Uint8Array | string): Buffer {
  if (typeof content !== 'string') return Buffer.from(new Uint8Array(content).buffer);
  const bytes = sharedTexts.get(content) ?? Buffer.from(content);
  if (sharedTexts.size < MAX_SHARED_TEXTS && bytes.length < 1024) sharedTexts.set(content, bytes);
  return bytes;
}

export class MemoryDisk implements CameraFolder {
  private readonly nodes = new Map<string, Node>([['/', { mode: 0o755, bytes: null }]]);

  read(path: string): Buffer | null {
    const bytes = this.nodes.get(posix.resolve('/', path))?.bytes;
    return bytes ? Buffer.from(bytes) : null;
  }

  write(path: string, content: Uint8Array | string, mode?: number): void {
    const key = posix.resolve('/', path);
    const old = this.nodes.get(key);
    if (old?.bytes === null) throw new Error(`${key} is a folder.`);
    this.makeDir(posix.dirname(key));
    this.nodes.set(key, { mode: mode ?? old?.mode ?? 0o644, bytes: bytesOf(content) });
  }

  remove(path: string): void {
    const key = posix.resolve('/', path);
    for (const other of this.nodes.keys()) {
      if (other !== '/' && (key === '/' || other === key || other.startsWith(`${key}/`))) {
        this.nodes.delete(other);
      }
    }
  }

  list(dir: string): FileEntry[] | null {
    const key = posix.resolve('/', dir);
    if (this.nodes.get(key)?.bytes !== null) return null;
    return [...this.nodes.keys()]
      .filter((path) => path !== '/' && posix.dirname(path) === key)
      .sort()
      .flatMap((path) => this.stat(path) ?? []);
  }

  stat(path: string): FileEntry | null {
    const key = posix.resolve('/', path);
    const node = this.nodes.get(key);
    if (!node) return null;
    const { bytes, mode } = node;
    return { name: posix.basename(key), size: bytes?.length ?? 0, isFile: bytes !== null, mode };
  }

  makeDir(dir: string): void {
    const key = posix.resolve('/', dir);
    const old = this.nodes.get(key);
    if (old?.bytes) throw new Error(`${key} is a file.`);
    if (old) return;
    this.makeDir(posix.dirname(key));
    this.nodes.set(key, { mode: 0o755, bytes: null });
  }
}
