import type { Cancel, StateFiles } from '../host.ts';
import type { Shell } from './system.ts';

/** What a power cut can lose. Syncing each write would wear the flash out. */
const SYNC_MS = 5000;

export class StateFolder implements StateFiles {
  private readonly unsynced = new Set<string>();
  private cancelSync: Cancel | undefined;

  constructor(
    private readonly shell: Shell,
    private readonly path: string,
  ) {}

  list(): string[] {
    return this.shell.files.list(this.path);
  }

  read(name: string): Uint8Array {
    return this.shell.files.read(`${this.path}/${name}`);
  }

  append(name: string, bytes: Uint8Array): void {
    this.shell.files.append(`${this.path}/${name}`, bytes);
    this.unsynced.add(name);
    this.cancelSync ??= this.shell.after(SYNC_MS, () => void this.sync());
  }

  remove(name: string): void {
    this.unsynced.delete(name);
    this.shell.files.remove(`${this.path}/${name}`);
  }

  async sync(): Promise<void> {
    this.cancelSync?.();
    this.cancelSync = undefined;
    const names = [...this.unsynced, '.'];
    this.unsynced.clear();
    for (const name of names) {
      // A file may have been acknowledged and removed meanwhile, and some file systems cannot sync a folder.
      await this.shell.files.sync(`${this.path}/${name}`).catch(() => undefined);
    }
  }
}
