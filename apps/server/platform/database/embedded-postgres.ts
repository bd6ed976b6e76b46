import { spawn } from 'node:child_process';
import { closeSync, existsSync, openSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DataFolder } from '../data-folder.ts';
import { freePort } from '../listen.ts';
import type { Log } from '../log.ts';
import { PostgresCluster } from './postgres-cluster.ts';
import { postgresPrograms, removeProgramCopy } from './postgres-programs.ts';

const LOG_FILE = 'postgres.log';
/** Recovery after a power cut can be long. */
const START_DEADLINE_MS = 600_000;
/** The backends of a killed postmaster hold its shared memory for a moment. */
const START_TRIES = 10;

const SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  timezone: 'UTC',
  jit: 'off',
  max_wal_size: '2GB',
  log_checkpoints: 'off',
  log_min_error_statement: 'panic',
  log_error_verbosity: 'terse',
};

/** PostgreSQL as a child process on loopback, started again if it dies. */
export class EmbeddedPostgres {
  private readonly cluster: PostgresCluster;
  private programs = '';
  private port = 0;
  private stopping = false;
  private revival: Promise<void> = Promise.resolve();

  constructor(
    private readonly folder: DataFolder,
    private readonly log: Log,
  ) {
    this.cluster = new PostgresCluster(folder);
  }

  /** Resolves with the database's URL. */
  async start(): Promise<string> {
    await this.cluster.stop();
    removeProgramCopy(this.folder);
    this.programs = postgresPrograms(this.folder, this.cluster.account);
    await this.cluster.prepare(this.programs);
    const logPath = join(this.folder.path, LOG_FILE);
    if (existsSync(logPath)) renameSync(logPath, `${logPath}.old`);
    await this.launch(freePort);
    return this.cluster.url(this.port);
  }

  async stop(): Promise<void> {
    this.stopping = true;
    await this.revival;
    await this.cluster.stop();
    removeProgramCopy(this.folder);
  }

  /** The port is asked for at each try, since another program may take a free one first. */
  private async launch(choosePort: () => number | Promise<number>): Promise<void> {
    for (let tries = 1; tries <= START_TRIES && !this.stopping; tries++) {
      this.port = await choosePort();
      if (await this.tryLaunch()) return;
      await sleep(100 * tries * (1 + Math.random()));
    }
    const lastWords = this.folder.read(LOG_FILE)?.split('\n').slice(-3).join('\n');
    throw new Error(`The embedded PostgreSQL did not start. It said:\n${lastWords ?? 'nothing'}`);
  }

  private async tryLaunch(): Promise<boolean> {
    const flags = Object.entries({ ...SETTINGS, port: this.port }).flatMap(([key, value]) => [
      '-c',
      `${key}=${value}`,
    ]);
    const output = openSync(join(this.folder.path, LOG_FILE), 'a', 0o600);
    // In its own process group, Ctrl-C does not reach it before the server has finished its work.
    const child = spawn(join(this.programs, 'postgres'), flags, {
      ...this.cluster.launchOptions(),
      detached: true,
      stdio: ['ignore', output, output],
    });
    closeSync(output);
    child.on('error', (error) => this.log.error('cannot run PostgreSQL', error));

    const deadline = performance.now() + START_DEADLINE_MS;
    while (child.exitCode === null && child.signalCode === null) {
      const postmaster = this.cluster.postmaster();
      if (postmaster?.ready && postmaster.pid === child.pid) {
        child.once('exit', () => this.revive());
        return true;
      }
      if (performance.now() > deadline) throw new Error('The embedded PostgreSQL is still not ready.');
      await sleep(20);
    }
    return false;
  }

  private revive(): void {
    if (this.stopping) return;
    this.log.warn('the embedded PostgreSQL ended; starting it again');
    this.revival = this.cluster
      .stop()
      .then(() => this.launch(() => this.port))
      .catch((error: unknown) => this.log.error('the database is down', error));
  }
}
