import { appendFileSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import type { StateFiles } from '../core/index.ts';

/** What a power cut can lose. Syncing each write would wear the flash out. */
const SYNC_MS = 5000;

export class StateFolder implements StateFiles {
  private readonly unsynced = new Set<string>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly path: string) {}

  list(): string[] {
    return readdirSync(this.path);
  }

  read(name: string): Uint8Array {
    return readFileSync(join(this.path, name));
  }

  append(name: string, bytes: Uint8Array): void {
    appendFileSync(join(this.path, name), bytes, { mode: 0o600 });
    this.unsynced.add(name);
    this.timer ??= setTimeout(() => void this.sync(), SYNC_MS).unref();
  }

  remove(name: string): void {
    this.unsynced.delete(name);
    rmSync(join(this.path, name), { force: true });
  }

  async sync(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    const names = [...this.unsynced, '.'];
    this.unsynced.clear();
    for (const name of names) {
      // A file may have been acknowledged and removed meanwhile, and some file systems cannot sync a folder.
      await open(join(this.path, name))
        .then((file) => file.sync().finally(() => file.close()))
        .catch(() => undefined);
    }
  }
}
