// docker-compose.yml without Docker: each service is a process on loopback, with the file's command and environment.
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { DataFolder } from '../../apps/server/platform/data-folder.ts';
import { PostgresCluster } from '../../apps/server/platform/database/postgres-cluster.ts';
import {
  postgresPrograms,
  removeProgramCopy,
} from '../../apps/server/platform/database/postgres-programs.ts';
import { composeServices, type ComposeService } from './compose-file.ts';
import { CAMFLEET, freePort, launch, scratchFolder, type Launched } from './programs.ts';
import { clientOf } from './test-server.ts';

type OnStop = (step: () => unknown) => void;

const secret = () => randomBytes(32).toString('hex');

function container(begin: () => Launched | Promise<Launched>, ready: RegExp, onStop: OnStop) {
  const lives: Launched[] = [];
  onStop(() => lives.at(-1)?.stop('SIGKILL'));
  return {
    lives,
    pid: () => lives.at(-1)!.child.pid!,
    async start() {
      lives.push(await begin());
      await lives.at(-1)!.printed(ready, 300_000);
    },
    /** The signal is sent before this returns. */
    kill: (signal: NodeJS.Signals = 'SIGKILL') => lives.at(-1)!.stop(signal),
  };
}

async function passesHealthCheck({ healthcheck, environment }: ComposeService, own: object) {
  const [kind, ...words] = healthcheck.test;
  const [program, ...args] = kind === 'CMD-SHELL' ? ['sh', '-c', ...words] : words;
  const env = { PATH: process.env.PATH, ...environment, ...own };
  return promisify(execFile)(program!, args, { env, timeout: 30_000 }).then(
    () => true,
    () => false,
  );
}

/** Starts PostgreSQL, Redis and Mosquitto. The steps given to `onStop` are to be run last to first. */
export async function startArrangement(onStop: OnStop) {
  const scratch = scratchFolder();
  onStop(() => scratch.remove());
  const folder = DataFolder.open(join(scratch.path, 'postgres'));
  const cluster = new PostgresCluster(folder);
  const programs = postgresPrograms(folder, cluster.account);
  onStop(() => cluster.stop().then(() => removeProgramCopy(folder)));
  await cluster.prepare(programs);

  const ports = { postgres: await freePort(), redis: await freePort(), mosquitto: await freePort() };
  const services = composeServices({
    POSTGRES_PASSWORD: cluster.password,
    REDIS_PASSWORD: secret(),
    MQTT_PASSWORD: secret(),
    CAMFLEET_SECRET_KEY: secret(),
    CAMFLEET_ADMIN_TOKEN: secret(),
    CAMFLEET_AGENT_BROKER_URL: `mqtt://127.0.0.1:${ports.mosquitto}`,
  });
  const environmentOf = (name: string) =>
    Object.fromEntries(
      Object.entries(services[name]!.environment).map(([key, value]) => [
        key,
        value.replace(/@(\w+):\d+/, (_, host: keyof typeof ports) => `@127.0.0.1:${ports[host]}`),
      ]),
    );

  function debianService(name: 'redis' | 'mosquitto', flags: string[], ready: RegExp) {
    const cwd = join(scratch.path, name);
    mkdirSync(cwd);
    chmodSync(cwd, 0o777);
    const own = { ADDRESS: '127.0.0.1', PORT: String(ports[name]), PATH: `${process.env.PATH}:/usr/sbin` };
    const [program, ...args] = services[name]!.command;
    const options = { ...cluster.account, cwd, env: { ...environmentOf(name), ...own } };
    return {
      ...container(() => launch(program!, [...args, ...flags], options), ready, onStop),
      folder: cwd,
      isHealthy: () => passesHealthCheck(services[name]!, own),
    };
  }
  const redis = debianService(
    'redis',
    ['--bind', '127.0.0.1', '--port', String(ports.redis)],
    /Ready to accept/,
  );
  const mosquitto = debianService('mosquitto', [], /running/);
  const postgres = container(
    async () => {
      await cluster.stop();
      const [program, ...args] = services.postgres!.command;
      const where = ['-h', '127.0.0.1', '-p', String(ports.postgres), '-k', ''];
      return launch(join(programs, program!), [...args, ...where], cluster.launchOptions());
    },
    /ready to accept connections/,
    onStop,
  );
  await Promise.all([postgres.start(), redis.start(), mosquitto.start()]);

  const environment = environmentOf('api');
  /** Returns its URL. */
  async function createDatabase(name: string) {
    const client = new pg.Client(new URL('/postgres', environment.DATABASE_URL).href);
    await client.connect();
    await client.query(`CREATE DATABASE ${name}`).finally(() => client.end());
    return new URL(`/${name}`, environment.DATABASE_URL).href;
  }
  await createDatabase(services.postgres!.environment.POSTGRES_DB!);

  async function replica(name: string, settings: Record<string, string>) {
    const own = { CAMFLEET_PORT: String(await freePort()), XDG_CONFIG_HOME: join(scratch.path, 'home') };
    const options = { cwd: scratch.path, env: { ...environmentOf(name), ...own, ...settings } };
    const client = clientOf(`http://127.0.0.1:${own.CAMFLEET_PORT}`, environment.CAMFLEET_ADMIN_TOKEN!);
    return {
      ...client,
      ...container(() => launch(CAMFLEET, services[name]!.command, options), /is ready at/, onStop),
      isHealthy: () => passesHealthCheck(services[name]!, own),
      /** The value of one series, such as `camfleet_duty{duty="sweeps"}`. */
      async metric(series: string) {
        const reply = await fetch(`${client.url}/metrics`, {
          headers: { authorization: `Bearer ${client.token}` },
        });
        const line = (await reply.text()).split('\n').find((text) => text.startsWith(`${series} `));
        return Number(line?.slice(series.length));
      },
    };
  }

  return {
    folder: scratch.path,
    environment,
    createDatabase,
    postgres,
    redis,
    mosquitto,
    /** As many as the file asks for, not yet started. */
    replicasOf: (name: string, settings: Record<string, string> = {}) =>
      Promise.all(
        Array.from({ length: services[name]!.deploy?.replicas ?? 1 }, () => replica(name, settings)),
      ),
  };
}
export type Arrangement = Awaited<ReturnType<typeof startArrangement>>;
export type Replica = Awaited<ReturnType<Arrangement['replicasOf']>>[number];
