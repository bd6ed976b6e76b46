import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorMessage } from './log.ts';
import { processIdentity } from './processes.ts';

const FORMAT = 1;
const LOCK = 'server.lock';

function explained(path: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    throw new Error(`Cannot use the data folder ${path}: ${errorMessage(error)}`, { cause: error });
  }
}

/** The folder with everything that the server stores. One server has it at a time. */
export class DataFolder {
  private constructor(readonly path: string) {}

  /** Looks into a folder without taking it or making it. */
  static inspect(path: string): DataFolder {
    const folder = new DataFolder(path);
    explained(path, () => {
      const format = folder.read('format');
      if (format !== null && !(Number(format) <= FORMAT)) {
        throw new Error(`a newer camfleet wrote it (format ${format}). Upgrade camfleet.`);
      }
    });
    return folder;
  }

  static open(path: string): DataFolder {
    const folder = DataFolder.inspect(path);
    explained(path, () => {
      mkdirSync(path, { recursive: true, mode: 0o700 });
      folder.lock();
      if (folder.read('format') === null) folder.write('format', String(FORMAT));
    });
    return folder;
  }

  /** The living process that has the folder. */
  holder(): number | null {
    const identity = this.read(LOCK);
    const pid = Number.parseInt(identity ?? '');
    return identity !== null && processIdentity(pid) === identity ? pid : null;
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
    mkdirSync(this.path, { recursive: true, mode: 0o700 });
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
    if (this.read(LOCK) !== null) {
      const pid = this.holder();
      if (pid !== null) throw new Error(`another server (process ${pid}) is using it.`);
      this.remove(LOCK);
    }
    writeFileSync(join(this.path, LOCK), processIdentity(process.pid) ?? '', { flag: 'wx' });
  }
}
