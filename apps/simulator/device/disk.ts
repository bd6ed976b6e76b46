export interface FileEntry {
  name: string;
  size: number;
  isFile: boolean;
  /** The permission bits, such as 0o644. */
  mode: number;
}

/** A camera's files as a test sees them: by absolute path, with no regard to permissions. */
export interface CameraFolder {
  /** Null unless it is a file. */
  read(path: string): Buffer | null;
  /** Creates the folders above it. Without a mode, a file keeps its own, and a new one gets 0o644. */
  write(path: string, content: Uint8Array | string, mode?: number): void;
  /** With all that is in it. An absent path is fine. */
  remove(path: string): void;
  /** By name. Null unless it is a folder. */
  list(dir: string): FileEntry[] | null;
  stat(path: string): FileEntry | null;
  /** Creates the folders above it. */
  makeDir(dir: string): void;
}
