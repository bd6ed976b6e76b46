/** Calls throw an Error whose message is the bare cause, such as `permission denied`, with a POSIX `code`. */
export interface Files {
  list(folder: string): string[];
  read(path: string): Uint8Array;
  /** One character a byte. For the small files of procfs. */
  readLatin1(path: string): string;
  /** Creates the file if need be, for its owner alone. */
  append(path: string, bytes: Uint8Array): void;
  /** A missing file is no failure. */
  remove(path: string): void;
  /** Replaces `to` in one step. */
  rename(from: string, to: string): void;
  stat(path: string): { isFile: boolean; size: number };
  realPath(path: string): string;
  /** With its parents. `EEXIST` if it is a file. */
  makeFolder(path: string, mode: number): void;
  /** `rights` as in a mode: 4 to read, 2 to write, 1 to enter. */
  checkAccess(path: string, rights: number): void;
  changeMode(path: string, mode: number): void;
  /** Opens a folder for the life of this process, and returns the descriptor. */
  holdFolder(path: string): number;
  /** Brings a file or folder to the disk, without holding up anything else. */
  sync(path: string): Promise<void>;
}
