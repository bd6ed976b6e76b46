export const TASK_DIR = '/mnt/flash/etc/conf.d/event/task';

export interface FolderEntry {
  name: string;
  size: number;
  /** A symbolic link counts as a file: the camera reads through it. */
  isFile: boolean;
}

/** A camera's file system. Paths are absolute. Calls may overlap, and run in the order made. */
export interface CameraFiles {
  /** Null if there is no such folder. FTP servers may leave out names that start with a dot. */
  list(dir: string): Promise<FolderEntry[] | null>;
  /** Null only if there is no such file. The default limit is 4 MiB. */
  read(path: string, maxBytes?: number): Promise<Buffer | null>;
  /** A failure may leave the file truncated. */
  write(path: string, bytes: Uint8Array): Promise<void>;
  /** Replaces `to`. False, with nothing changed, if the server cannot. */
  rename(from: string, to: string): Promise<boolean>;
  /** An absent file is fine. */
  remove(path: string): Promise<void>;
  ensureDir(dir: string): Promise<void>;
  /** Does nothing unless the folder is empty. */
  removeDir(dir: string): Promise<void>;
  /** False if the server cannot. */
  makeExecutable(path: string): Promise<boolean>;
  close(): void;
}

/** One connection to a file server, for one call at a time. Deadlines are its owner's job. */
export interface FileSession extends Omit<CameraFiles, 'read'> {
  readonly closed: boolean;
  open(): Promise<void>;
  read(path: string, maxBytes: number): Promise<Buffer | null>;
}
