import { posix } from 'node:path';
import type { FileEntryWithStats, SFTPWrapper, Stats } from 'ssh2';
import type { FileSession, FolderEntry } from './camera-files.ts';
import { ADVICE, type Endpoint } from './endpoint.ts';
import { SftpConnection, type Callback } from './sftp-connection.ts';

const STATUS = { endOfFile: 1, noSuchFile: 2, denied: 3, failure: 4, unsupported: 8 };
const CHUNK_BYTES = 32 * 1024;
const MAX_FOLDER_ENTRIES = 10_000;

/** The server's refusal, or undefined for any other error. */
function statusOf(error: unknown): number | undefined {
  const { code } = error as { code?: unknown };
  return typeof code === 'number' ? code : undefined;
}

/** Files over SFTP. */
export class SftpSession implements FileSession {
  private readonly connection: SftpConnection;

  constructor(private readonly endpoint: Endpoint) {
    this.connection = new SftpConnection(endpoint);
  }

  get closed(): boolean {
    return this.connection.closed;
  }

  open(): Promise<void> {
    return this.connection.open();
  }

  async list(dir: string): Promise<FolderEntry[] | null> {
    const action = `list ${dir}`;
    const handle = await this.ask<Buffer>(action, [STATUS.noSuchFile], (sftp, done) =>
      sftp.opendir(dir, done),
    );
    if (!handle) return null;
    const entries: FolderEntry[] = [];
    try {
      while (entries.length <= MAX_FOLDER_ENTRIES) {
        const batch = await this.ask<FileEntryWithStats[]>(action, [STATUS.endOfFile], (sftp, done) =>
          sftp.readdir(handle, done),
        );
        if (!batch) return entries.filter(({ name }) => !name.includes('/'));
        for (const { filename, attrs } of batch) {
          entries.push({
            name: filename,
            size: attrs.size,
            isFile: attrs.isFile() || attrs.isSymbolicLink(),
          });
        }
      }
      throw this.endpoint.error('too-large', `${dir} has over ${MAX_FOLDER_ENTRIES} entries`);
    } finally {
      this.release(handle);
    }
  }

  async read(path: string, maxBytes: number): Promise<Buffer | null> {
    const action = `read ${path}`;
    // `ssh2` cannot spell a listed name that is not UTF-8: such a file is unreadable, not absent.
    const absent = path.includes('\ufffd') ? [] : [STATUS.noSuchFile];
    const handle = await this.ask<Buffer>(action, absent, (sftp, done) => sftp.open(path, 'r', done));
    if (!handle) return null;
    const chunks: Buffer[] = [];
    try {
      for (let size = 0; size <= maxBytes;) {
        const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
        const count = await this.ask<number>(action, [], (sftp, done) =>
          sftp.read(handle, chunk, 0, CHUNK_BYTES, size, done),
        );
        if (!count) return Buffer.concat(chunks);
        chunks.push(chunk.subarray(0, count));
        size += count;
      }
      throw this.endpoint.error('too-large', `${path} is over ${maxBytes} bytes`);
    } finally {
      this.release(handle);
    }
  }

  async write(path: string, bytes: Uint8Array): Promise<void> {
    const { connection } = this;
    const action = `write ${path}`;
    const handle = await connection
      .request<Buffer>((sftp, done) => sftp.open(path, 'w', 0o644, done))
      .catch((error: unknown) => this.refuse(action, error));
    const data = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    try {
      await connection
        .request((sftp, done) => (data.length ? sftp.write(handle, data, 0, data.length, 0, done) : done()))
        .finally(() => connection.request((sftp, done) => sftp.close(handle, done)));
    } catch (error) {
      // SFTP 3 has no status for a full disk, and little else fails a write to an open file.
      if (statusOf(error) !== STATUS.failure) this.refuse(action, error);
      throw this.endpoint.error('disk-full', `could not ${action}: the disk seems full`, {
        answer: (error as Error).message,
        advice: ADVICE.diskFull,
      });
    }
  }

  async rename(from: string, to: string): Promise<boolean> {
    const renamed = await this.ask(`rename ${from}`, [STATUS.failure, STATUS.unsupported], (sftp, done) => {
      try {
        sftp.ext_openssh_rename(from, to, done);
      } catch {
        // The server lacks the extension, and the standard request may refuse to replace a file.
        sftp.rename(from, to, done);
      }
    });
    return renamed !== null;
  }

  async remove(path: string): Promise<void> {
    await this.ask(`remove ${path}`, [STATUS.noSuchFile], (sftp, done) => sftp.unlink(path, done));
  }

  async ensureDir(dir: string): Promise<void> {
    const action = `create ${dir}`;
    const found = await this.ask<Stats>(action, [STATUS.noSuchFile], (sftp, done) => sftp.stat(dir, done));
    if (dir === '/' || found?.isDirectory()) return;
    await this.ensureDir(posix.dirname(dir));
    await this.ask(action, [], (sftp, done) => sftp.mkdir(dir, { mode: 0o755 }, done));
  }

  async removeDir(dir: string): Promise<void> {
    await this.ask(`remove ${dir}`, Object.values(STATUS), (sftp, done) => sftp.rmdir(dir, done));
  }

  async makeExecutable(path: string): Promise<boolean> {
    const cannot = [STATUS.denied, STATUS.failure, STATUS.unsupported];
    const changed = await this.ask(`make ${path} executable`, cannot, (sftp, done) =>
      sftp.chmod(path, 0o755, done),
    );
    return changed !== null;
  }

  close(): void {
    this.connection.close();
  }

  /** The result of a request, or null for one of the expected refusals. */
  private async ask<T = undefined>(
    action: string,
    expected: readonly number[],
    send: (sftp: SFTPWrapper, done: Callback<T>) => void,
  ): Promise<T | null> {
    try {
      return await this.connection.request(send);
    } catch (error) {
      return expected.includes(statusOf(error) ?? -1) ? null : this.refuse(action, error);
    }
  }

  private refuse(action: string, error: unknown): never {
    const status = statusOf(error);
    if (status === undefined) throw error;
    const answer = (error as Error).message;
    throw status === STATUS.denied
      ? this.endpoint.error('forbidden', `could not ${action}`, { answer, advice: ADVICE.forbidden })
      : this.endpoint.error('refused', `could not ${action}`, { answer });
  }

  /** Nothing depends on the reply, so it is not worth a round trip. */
  private release(handle: Buffer): void {
    this.connection.request((sftp, done) => sftp.close(handle, done)).catch(() => undefined);
  }
}
