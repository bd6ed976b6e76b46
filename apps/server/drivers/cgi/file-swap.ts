import { posix } from 'node:path';
import { CameraError, type CameraFiles } from '#camera-client';
import type { FileChange, PreviousFile } from '../driver.ts';
import { Failure } from '../failure.ts';
import { FLASH } from '../task-paths.ts';

/** On the flash, as a rename cannot cross file systems, and where no event manager looks. */
export const STAGING_DIR = `${FLASH}/camfleet-staging`;

function isTurnedDown(error: unknown): boolean {
  return error instanceof CameraError && !error.transient && ['refused', 'forbidden'].includes(error.code);
}

/** Carries out a plan's file changes on one camera, and undoes them. Whatever it writes it reads back. */
export class FileSwap {
  readonly warnings = new Set<string>();
  /** The staged copy of each file, by the file's final path. */
  private readonly staged = new Map<string, string>();

  constructor(
    private readonly files: CameraFiles,
    private readonly note: (detail: string) => void,
  ) {}

  /** Uploads beside the live files, so that a full disk or a cut line shows before any of them is touched. */
  async stage(changes: readonly FileChange[]): Promise<void> {
    if (changes.every(({ after }) => after === null)) return;
    try {
      await this.files.ensureDir(STAGING_DIR);
      for (const [index, { path, after, executable }] of changes.entries()) {
        if (!after) continue;
        const copy = `${STAGING_DIR}/${index}.part`;
        await this.put(copy, after, executable, path);
        this.staged.set(path, copy);
        this.note(`Staged ${path} (${after.length} bytes) and read it back.`);
      }
    } catch (error) {
      if (!isTurnedDown(error)) throw error;
      this.note(
        `Cannot upload to the staging folder, so the files are written directly. ${(error as CameraError).message}`,
      );
    }
  }

  async install(changes: readonly FileChange[]): Promise<void> {
    for (const { path, before, after, executable } of changes) {
      if (!after) {
        await this.files.remove(path);
        this.note(`Removed ${path}.`);
        continue;
      }
      if (!before) await this.files.ensureDir(posix.dirname(path));
      const copy = this.staged.get(path);
      if (copy !== undefined && (await this.files.rename(copy, path))) {
        await this.verify(path, after);
        this.note(`Renamed the staged file to ${path} and read it back.`);
        continue;
      }
      // The copy has shown that there is room. It now gives that room up.
      if (copy !== undefined) await this.files.remove(copy);
      await this.put(path, after, executable);
      this.note(`Wrote ${path} in place and read it back.`);
    }
    if (this.staged.size > 0) await this.files.removeDir(STAGING_DIR);
  }

  /** Needs no knowledge of how far the install came, and is safe to repeat. */
  async restore(changes: readonly PreviousFile[]): Promise<void> {
    await this.clearStaging();
    for (const { path, before, wasExecutable } of changes.toReversed()) {
      const present = await this.files.read(path);
      if (before && !present?.equals(before)) {
        await this.files.ensureDir(posix.dirname(path));
        await this.put(path, before, wasExecutable);
        this.note(`Restored the previous ${path}.`);
      } else if (before && wasExecutable) {
        await this.files.makeExecutable(path);
      } else if (!before && present) {
        await this.files.remove(path);
        this.note(`Removed the new ${path}.`);
      }
    }
  }

  async clearStaging(): Promise<void> {
    try {
      const leftovers = await this.files.list(STAGING_DIR);
      if (!leftovers) return;
      for (const { name } of leftovers) {
        if (/^\d+\.part$/.test(name)) await this.files.remove(`${STAGING_DIR}/${name}`);
      }
      await this.files.removeDir(STAGING_DIR);
    } catch (error) {
      if (!isTurnedDown(error)) throw error;
    }
  }

  private async put(path: string, bytes: Buffer, executable: boolean, finalPath = path): Promise<void> {
    await this.files.write(path, bytes);
    if (executable && !(await this.files.makeExecutable(path))) {
      this.warnings.add(
        `The camera's file server cannot make ${finalPath} executable. If it does not run, start it with /bin/sh.`,
      );
    }
    await this.verify(path, bytes);
  }

  private async verify(path: string, bytes: Buffer): Promise<void> {
    const stored = await this.files.read(path);
    if (stored?.equals(bytes)) return;
    const found = stored ? `${stored.length} bytes that differ` : 'no file';
    throw new Failure(
      'read-back',
      `Wrote ${bytes.length} bytes to ${path}, but read back ${found}. The flash may be full.`,
    );
  }
}
