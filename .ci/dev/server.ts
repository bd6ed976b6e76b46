import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { DataFolder } from '../../apps/server/platform/data-folder.ts';
import { PostgresCluster } from '../../apps/server/platform/database/postgres-cluster.ts';
import { removeProgramCopy } from '../../apps/server/platform/database/postgres-programs.ts';

const DATA_DIR = resolve('data-dev');
/** Not the usual one, so that `npm start` can run too. */
const MQTT_PORT = '1884';
const STOP_DEADLINE_MS = 30_000;
/** Unfinished code must never join the database, queue or broker of a real installation. */
const SERVICES = { DATABASE_URL: undefined, REDIS_URL: undefined, MQTT_URL: undefined };

/** `camfleet serve` as a child process, one at a time. */
export class DevServer {
  private child: ChildProcess | undefined;
  private wanted: string | undefined;
  private turn = Promise.resolve();

  constructor(
    private readonly port: number,
    private readonly publicUrl: string,
  ) {}

  /** Calls that come while the old server stops lead to one start. */
  restart(program: string): void {
    this.wanted = program;
    this.turn = this.turn.then(async () => {
      if (this.wanted === undefined) return;
      if (this.child) console.log('Restarting the server...');
      await this.end();
      this.begin();
    });
  }

  async stop(): Promise<void> {
    this.wanted = undefined;
    // No later restart gets a turn.
    const last = this.turn;
    this.turn = new Promise(() => undefined);
    await last;
    await this.end();
    // A server that crashed has left its database running.
    const folder = DataFolder.inspect(DATA_DIR);
    if (folder.holder() !== null) return;
    await new PostgresCluster(folder).stop();
    removeProgramCopy(folder);
  }

  private begin(): void {
    const program = this.wanted;
    if (program === undefined) return;
    this.wanted = undefined;
    const flags = ['--data-dir', DATA_DIR, '--host', '127.0.0.1', '--port', String(this.port)];
    const child = spawn(process.execPath, ['--enable-source-maps', program, 'serve', ...flags], {
      stdio: ['ignore', 'inherit', 'inherit'],
      env: {
        CAMFLEET_MQTT_PORT: MQTT_PORT,
        ...process.env,
        ...SERVICES,
        CAMFLEET_PUBLIC_URL: this.publicUrl,
      },
    });
    this.child = child.once('exit', (code) => {
      if (this.child !== child) return;
      this.child = undefined;
      if (code !== 0) console.error('The server has ended. It starts again at the next save.');
    });
  }

  private async end(): Promise<void> {
    const { child } = this;
    if (!child) return;
    this.child = undefined;
    child.kill();
    const late = setTimeout(() => child.kill('SIGKILL'), STOP_DEADLINE_MS);
    await once(child, 'exit');
    clearTimeout(late);
  }
}
