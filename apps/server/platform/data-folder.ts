import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorMessage } from './log.ts';
import { processIdentity } from './processes.ts';

const FORMAT = 1;
const LOCK = 'server.lock';

/** The folder with everything that the server stores. One server has it at a time. */
export class DataFolder {
  private constructor(readonly path: string) {}

  static open(path: string): DataFolder {
    const folder = new DataFolder(path);
    try {
      mkdirSync(path, { recursive: true, mode: 0o700 });
      const format = folder.read('format');
      if (format !== null && !(Number(format) <= FORMAT)) {
        throw new Error(`a newer camfleet wrote it (format ${format}). Upgrade camfleet.`);
      }
      folder.lock();
      if (format === null) folder.write('format', String(FORMAT));
    } catch (error) {
      throw new Error(`Cannot use the data folder ${path}: ${errorMessage(error)}`, { cause: error });
    }
    return folder;
  }

  read(name: string): string | null {
    try {
      return readFileSync(join(this.path, name), 'utf8').trim();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return null;
      throw error;
    }
  }

  /** Only the owner can read the file, and a crash leaves the old content or the new. */
  write(name: string, content: string): void {
    const path = join(this.path, name);
    writeFileSync(`${path}.new`, `${content}\n`, { mode: 0o600, flush: true });
    renameSync(`${path}.new`, path);
  }

  remove(name: string): void {
    rmSync(join(this.path, name), { force: true });
  }

  close(): void {
    this.remove(LOCK);
  }

  private lock(): void {
    const holder = this.read(LOCK);
    if (holder !== null) {
      const pid = Number.parseInt(holder);
      if (processIdentity(pid) === holder) throw new Error(`another server (process ${pid}) is using it.`);
      this.remove(LOCK);
    }
    writeFileSync(join(this.path, LOCK), processIdentity(process.pid) ?? '', { flag: 'wx' });
  }
}
