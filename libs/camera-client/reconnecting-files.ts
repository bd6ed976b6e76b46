import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CameraFiles, FileSession, FolderEntry } from './camera-files.ts';
import type { Endpoint } from './endpoint.ts';

const MAX_FILE_BYTES = 4 * 1024 * 1024;
const MAX_RECONNECTS = 2;
const PAUSE_MS = 50;

type Work<T> = (session: FileSession) => Promise<T>;

/**
 * Gives each call its turn and its deadline. Embedded servers hang up in mid-batch, even after a transfer
 * that worked, so a call that loses its connection is finished on a new one.
 */
export class ReconnectingFiles implements CameraFiles {
  private session: FileSession | null = null;
  private turn: Promise<unknown> = Promise.resolve();
  private closed = false;

  private constructor(
    private readonly endpoint: Endpoint,
    private readonly newSession: () => FileSession,
  ) {
    endpoint.signal.addEventListener('abort', this.close);
  }

  static async open(endpoint: Endpoint, newSession: () => FileSession): Promise<CameraFiles> {
    const files = new ReconnectingFiles(endpoint, newSession);
    try {
      await files.run('log in', () => Promise.resolve());
      return files;
    } catch (error) {
      files.close();
      throw error;
    }
  }

  async list(dir: string): Promise<FolderEntry[] | null> {
    const path = this.checked(dir);
    return this.run(`list ${path}`, (session) => session.list(path));
  }

  async read(file: string, maxBytes = MAX_FILE_BYTES): Promise<Buffer | null> {
    const path = this.checked(file);
    return this.run(`read ${path}`, (session) => session.read(path, maxBytes));
  }

  async write(file: string, bytes: Uint8Array): Promise<void> {
    const path = this.checked(file);
    const write: Work<void> = (session) => session.write(path, bytes);
    return this.run(`write ${path}`, write, async (session) => {
      const stored = await session.read(path, Math.max(bytes.length, MAX_FILE_BYTES));
      if (!stored?.equals(bytes)) await write(session);
    });
  }

  async rename(source: string, target: string): Promise<boolean> {
    const [from, to] = [this.checked(source), this.checked(target)];
    const rename: Work<boolean> = (session) => session.rename(from, to);
    return this.run(`rename ${from}`, rename, async (session) => {
      const exists = async (path: string): Promise<boolean> =>
        (await session.read(path, MAX_FILE_BYTES)) !== null;
      return (!(await exists(from)) && (await exists(to))) || rename(session);
    });
  }

  async remove(file: string): Promise<void> {
    const path = this.checked(file);
    return this.run(`remove ${path}`, (session) => session.remove(path));
  }

  async ensureDir(dir: string): Promise<void> {
    const path = this.checked(dir);
    return this.run(`create ${path}`, (session) => session.ensureDir(path));
  }

  async removeDir(dir: string): Promise<void> {
    const path = this.checked(dir);
    return this.run(`remove ${path}`, (session) => session.removeDir(path));
  }

  async makeExecutable(file: string): Promise<boolean> {
    const path = this.checked(file);
    return this.run(`make ${path} executable`, (session) => session.makeExecutable(path));
  }

  readonly close = (): void => {
    this.closed = true;
    this.endpoint.signal.removeEventListener('abort', this.close);
    this.session?.close();
  };

  private checked(path: string): string {
    if (/^\/\P{Cc}*$/u.test(path)) return posix.normalize(path).replace(/(?<=.)\/$/, '');
    throw this.endpoint.error('refused', `${JSON.stringify(path)} is not an absolute path on one line`);
  }

  private run<T>(action: string, work: Work<T>, finish = work): Promise<T> {
    const result = this.turn.then(() =>
      this.endpoint.within(action, async (stop) => {
        stop.addEventListener('abort', () => this.session?.close());
        for (let reconnects = 0; ; reconnects++) {
          if (this.closed || stop.aborted) throw this.endpoint.cancelled(action);
          try {
            return await (reconnects === 0 ? work : finish)(await this.connected());
          } catch (cause) {
            const error = this.endpoint.socketError(cause, action);
            if (error.code !== 'connection-lost' || reconnects === MAX_RECONNECTS) throw error;
          }
          stop.throwIfAborted();
          this.session?.close();
          await sleep(Math.random() * PAUSE_MS * (reconnects + 1));
        }
      }),
    );
    this.turn = result.catch(() => undefined);
    return result;
  }

  private async connected(): Promise<FileSession> {
    if (this.session?.closed === false) return this.session;
    this.session?.close();
    const session = (this.session = this.newSession());
    try {
      await session.open();
      return session;
    } catch (error) {
      session.close();
      throw error;
    }
  }
}
