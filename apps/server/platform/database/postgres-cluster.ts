import { execFile, execFileSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { DataFolder } from '../data-folder.ts';
import { processIdentity } from '../processes.ts';
import { randomSecret } from '../secrets.ts';
import type { Account } from './postgres-programs.ts';

/** A cluster opens only with its own major version, so its folder is named for it. */
const MAJOR = '18';
const PASSWORD_FILE = 'postgres/password';
const NOBODY = 65534;
const STOP_DEADLINE_MS = 60_000;

/** The files of the embedded database, and the way a program is started on them. */
export class PostgresCluster {
  readonly path: string;
  /** PostgreSQL refuses to run as root. */
  readonly account: Account = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;

  constructor(private readonly folder: DataFolder) {
    this.path = join(folder.path, 'postgres', MAJOR);
  }

  url(port: number): string {
    return `postgresql://camfleet:${this.password}@127.0.0.1:${port}/postgres`;
  }

  private get password(): string {
    const password = this.folder.read(PASSWORD_FILE);
    if (password === null) throw new Error(`${join(this.folder.path, PASSWORD_FILE)} is missing.`);
    return password;
  }

  /**
   * The other account may have no way to the data folder, as under /root. So a program starts inside the
   * cluster, entered while still root, and is told to find it there.
   */
  launchOptions(path = this.path): { cwd: string; env: NodeJS.ProcessEnv; uid?: number; gid?: number } {
    const PGDATA = this.account && process.platform === 'linux' ? '/proc/self/cwd' : path;
    return { ...this.account, cwd: path, env: { PATH: process.env.PATH, LC_ALL: 'C', PGDATA } };
  }

  /** Creates the cluster if there is none. It gets its name only when complete, so a kill does no harm. */
  async prepare(programs: string): Promise<void> {
    if (existsSync(this.path)) {
      if (this.account && statSync(this.path).uid !== this.account.uid) this.changeOwner();
      chmodSync(this.path, 0o700);
      return;
    }
    // An initdb that outlived its server may still be writing to an earlier draft.
    const draft = `${this.path}.new-${process.pid}`;
    rmSync(draft, { recursive: true, force: true });
    mkdirSync(draft, { recursive: true, mode: 0o700 });
    this.folder.write(PASSWORD_FILE, randomSecret());
    this.changeOwner();
    const flags = ['--username=camfleet', '--pwfile=../password', '--auth=scram-sha-256', '--encoding=UTF8'];
    const locale = ['--locale=C', '--locale-provider=builtin', '--builtin-locale=C.UTF-8'];
    await promisify(execFile)(join(programs, 'initdb'), [...flags, ...locale], this.launchOptions(draft));
    renameSync(draft, this.path);
  }

  /** The pid, the port and the status that the last postmaster wrote down. */
  postmaster(): { pid: number; port: number; ready: boolean } | null {
    try {
      const lines = readFileSync(join(this.path, 'postmaster.pid'), 'utf8').split('\n');
      return { pid: Number(lines[0]), port: Number(lines[3]), ready: lines[7]?.trim() === 'ready' };
    } catch {
      return null;
    }
  }

  /** Shuts down whatever PostgreSQL runs on this cluster, ours or one that a killed server left. */
  async stop(): Promise<void> {
    const pid = this.postmaster()?.pid;
    if (pid !== undefined && this.runsHere(pid)) {
      process.kill(pid, 'SIGINT');
      const deadline = performance.now() + STOP_DEADLINE_MS;
      while (processIdentity(pid) !== null) {
        if (performance.now() > deadline) throw new Error(`PostgreSQL (process ${pid}) does not shut down.`);
        await sleep(20);
      }
    }
    this.killStrays();
    // PostgreSQL would take a zombie, or a stranger with that pid, for a living postmaster.
    rmSync(join(this.path, 'postmaster.pid'), { force: true });
  }

  /**
   * A backend that was waiting for a lock when its postmaster was killed can wait for ever. It would keep
   * its client waiting too, and hold the shared memory that the next postmaster needs.
   */
  private killStrays(): void {
    if (process.platform !== 'linux') return;
    for (const pid of readdirSync('/proc').map(Number)) {
      try {
        if (this.isWorkingHere(pid)) process.kill(pid, 'SIGKILL');
      } catch {
        // It has ended, or is not ours to look into.
      }
    }
  }

  private isWorkingHere(pid: number): boolean {
    if (readFileSync(`/proc/${pid}/comm`, 'utf8').trim() !== 'postgres') return false;
    const [theirs, ours] = [statSync(`/proc/${pid}/cwd`), statSync(this.path)];
    return theirs.ino === ours.ino && theirs.dev === ours.dev;
  }

  private runsHere(pid: number): boolean {
    if (processIdentity(pid) === null) return false;
    if (process.platform !== 'linux') {
      return execFileSync('ps', ['-o', 'comm=', '-p', String(pid)]).includes('postgres');
    }
    try {
      return this.isWorkingHere(pid);
    } catch (error) {
      // In a container even root may not look into another account's process. Its owner must then do.
      if ((error as NodeJS.ErrnoException).code !== 'EACCES') return false;
      return statSync(`/proc/${pid}`).uid === statSync(this.path).uid;
    }
  }

  private changeOwner(): void {
    if (!this.account) return;
    execFileSync('chown', [
      '-R',
      `${this.account.uid}:${this.account.gid}`,
      join(this.folder.path, 'postgres'),
    ]);
  }
}
