import { posix } from 'node:path';
import { FTPError, type FTPResponse } from 'basic-ftp';
import type { FileSession, FolderEntry } from './camera-files.ts';
import type { Endpoint } from './endpoint.ts';
import { fromWire, FtpConnection, toWire } from './ftp-connection.ts';

const NOT_IMPLEMENTED = [202, 500, 501, 502, 504];
const FILE_UNAVAILABLE = [450, 550, 553];

/** Files over FTP or FTPS, in as few commands as will do. */
export class FtpSession implements FileSession {
  private readonly connection: FtpConnection;
  private folder: string | null = null;
  /** The bytes of listed paths that are not UTF-8. */
  private readonly spellings = new Map<string, string>();
  private readonly lacks = { rename: false, chmod: false };

  constructor(endpoint: Endpoint) {
    this.connection = new FtpConnection(endpoint);
  }

  get closed(): boolean {
    return this.connection.closed;
  }

  open(): Promise<void> {
    return this.connection.open();
  }

  /** Changes folder first: some servers ignore the argument of LIST. */
  async list(dir: string): Promise<FolderEntry[] | null> {
    const refused = await this.enter(dir);
    if (refused) {
      if (await this.isAbsent(dir, refused)) return null;
      throw this.connection.refusal(`list ${dir}`, refused);
    }
    const listing = await this.connection.list().catch((error: unknown) => {
      throw error instanceof FTPError ? this.connection.refusal(`list ${dir}`, error) : error;
    });
    return listing
      .filter(({ name }) => name !== '.' && name !== '..' && !name.includes('/'))
      .map((entry) => {
        const name = fromWire(entry.name);
        if (toWire(name) !== entry.name) {
          this.spellings.set(posix.join(dir, name), posix.join(this.wire(dir), entry.name));
        }
        return { name, size: entry.size, isFile: entry.isFile || entry.isSymbolicLink };
      });
  }

  async read(path: string, maxBytes: number): Promise<Buffer | null> {
    try {
      return await this.connection.download(this.wire(path), maxBytes);
    } catch (error) {
      if (!(error instanceof FTPError)) throw error;
      if (await this.isAbsent(path, error)) return null;
      throw this.connection.refusal(`read ${path}`, error);
    }
  }

  async write(path: string, bytes: Uint8Array): Promise<void> {
    await this.connection.upload(this.wire(path), bytes).catch((error: unknown) => {
      throw error instanceof FTPError ? this.connection.refusal(`write ${path}`, error) : error;
    });
  }

  async rename(from: string, to: string): Promise<boolean> {
    if (this.lacks.rename) return false;
    const source = await this.connection.send(`RNFR ${this.wire(from)}`);
    if (source.code !== 350) {
      this.lacks.rename = NOT_IMPLEMENTED.includes(source.code);
      if (this.lacks.rename || (source.code >= 500 && !(await this.isAbsent(from, source)))) return false;
      throw this.connection.refusal(`rename ${from}`, source);
    }
    const target = await this.connection.send(`RNTO ${this.wire(to)}`);
    if (target.code < 300) return true;
    // Some servers will not replace a file, and none renames across file systems.
    const error = this.connection.refusal(`rename ${from} to ${to}`, target);
    if (error.code === 'disk-full') throw error;
    return false;
  }

  async remove(path: string): Promise<void> {
    const reply = await this.connection.send(`DELE ${this.wire(path)}`);
    if (reply.code < 300 || (await this.isAbsent(path, reply))) return;
    throw this.connection.refusal(`remove ${path}`, reply);
  }

  async ensureDir(dir: string): Promise<void> {
    if (dir === '/' || !(await this.enter(dir))) return;
    const create = (): Promise<FTPResponse> => this.connection.send(`MKD ${this.wire(dir)}`);
    if ((await create()).code < 300) return;
    await this.ensureDir(posix.dirname(dir));
    const reply = await create();
    if (reply.code >= 300) throw this.connection.refusal(`create ${dir}`, reply);
  }

  async removeDir(dir: string): Promise<void> {
    // Some servers will not remove the folder that they are in.
    if (this.folder === dir) await this.enter('/');
    await this.connection.send(`RMD ${this.wire(dir)}`);
  }

  async makeExecutable(path: string): Promise<boolean> {
    if (this.lacks.chmod) return false;
    const reply = await this.connection.send(`SITE CHMOD 755 ${this.wire(path)}`);
    this.lacks.chmod = NOT_IMPLEMENTED.includes(reply.code);
    if (this.lacks.chmod) return false;
    if (reply.code < 300) return true;
    if (reply.code >= 500 && !(await this.isAbsent(path, reply))) return false;
    throw this.connection.refusal(`make ${path} executable`, reply);
  }

  close(): void {
    this.connection.close();
  }

  private wire(path: string): string {
    return this.spellings.get(path) ?? toWire(path);
  }

  /** Null once in the folder, otherwise the server's refusal. */
  private async enter(dir: string): Promise<FTPResponse | null> {
    if (this.folder === dir) return null;
    const reply = await this.connection.send(`CWD ${this.wire(dir)}`);
    if (reply.code >= 300) return reply;
    this.folder = dir;
    return null;
  }

  /** One code serves for a missing file and a forbidden one. Unless the words tell, the listing does. */
  private async isAbsent(path: string, { code, message }: FTPResponse): Promise<boolean> {
    if (!FILE_UNAVAILABLE.includes(code) || path === '/') return false;
    if (/No such file or directory\.?$/.test(message)) return true;
    const name = posix.basename(path);
    if (name.startsWith('.') && (await this.connection.send(`SIZE ${this.wire(path)}`)).code === 213) {
      return false;
    }
    const siblings = await this.list(posix.dirname(path));
    return !siblings?.some((entry) => entry.name === name);
  }
}
