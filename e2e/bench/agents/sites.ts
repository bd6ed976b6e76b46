// The two arrangements that agents can connect to, each with its bare broker.
import { fork } from 'node:child_process';
import { pbkdf2Sync, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { accountCommands } from '../../../apps/server/platform/broker/mosquitto-accounts.ts';
import { DataFolder } from '../../../apps/server/platform/data-folder.ts';
import { EmbeddedPostgres } from '../../../apps/server/platform/database/embedded-postgres.ts';
import { Log } from '../../../apps/server/platform/log.ts';
import { startArrangement } from '../../testing/arrangement.ts';
import { scratchFolder } from '../../testing/programs.ts';
import { startServerProcess } from '../../testing/server-process.ts';
import type { Client } from '../../testing/test-server.ts';
import type { Login } from './swarm.ts';

export interface Target {
  brokerUrl: string;
  /** The processes to measure, by name. */
  pids: Record<string, number>;
}
export interface Site {
  bare: Target;
  /** Ends the bare broker, and starts camfleet. */
  start(): Promise<Target & { api: Client; databaseUrl: string; secretKey: string }>;
}
type OnStop = (step: () => unknown) => void;

export async function embeddedSite(_logins: Login[], onStop: OnStop): Promise<Site> {
  const bare = fork(join(import.meta.dirname, 'bare-broker.ts'));
  onStop(() => bare.kill());
  const [port] = await once(bare, 'message');
  return {
    bare: { brokerUrl: `mqtt://127.0.0.1:${port}`, pids: { aedes: bare.pid! } },
    async start() {
      bare.kill();
      const scratch = scratchFolder();
      onStop(() => scratch.remove());
      const folder = DataFolder.open(join(scratch.path, 'database'));
      const postgres = new EmbeddedPostgres(folder, new Log('error'));
      onStop(() => postgres.stop());
      const [databaseUrl, secretKey] = [await postgres.start(), randomBytes(32).toString('hex')];
      const env = { DATABASE_URL: databaseUrl, CAMFLEET_SECRET_KEY: secretKey };
      const api = await startServerProcess(join(scratch.path, 'data'), { env });
      onStop(() => api.stop().then(() => process.stderr.write(api.process.output.stderr.slice(0, 3000))));
      const pids = {
        server: api.process.child.pid!,
        PostgreSQL: parseInt(folder.read('postgres/18/postmaster.pid')!),
      };
      return { api, databaseUrl, secretKey, brokerUrl: api.brokerUrl, pids };
    },
  };
}

/** Mosquitto saves its whole file for each account that it is told of, so these are written there directly. */
function addAccounts(path: string, logins: Login[]) {
  const accounts = JSON.parse(readFileSync(path, 'utf8'));
  for (const { id, password } of logins) {
    const [{ command: _role, ...role }, { command: _client, ...client }] = accountCommands(id, password);
    const [salt, iterations] = [randomBytes(12), 101];
    const hash = pbkdf2Sync(password, salt, iterations, 64, 'sha512');
    accounts.roles.push(role);
    accounts.clients.push({
      ...client,
      password: hash.toString('base64'),
      salt: salt.toString('base64'),
      iterations,
    });
  }
  writeFileSync(path, JSON.stringify(accounts));
}

export async function scaledSite(logins: Login[], onStop: OnStop): Promise<Site> {
  const { mosquitto, postgres, redis, environment, replicasOf } = await startArrangement(onStop);
  await mosquitto.kill();
  addAccounts(join(mosquitto.folder, 'accounts.json'), logins);
  await mosquitto.start();
  const brokerUrl = environment.CAMFLEET_AGENT_BROKER_URL!;
  return {
    bare: { brokerUrl, pids: { Mosquitto: mosquitto.pid() } },
    async start() {
      await mosquitto.kill();
      await mosquitto.start();
      const roles = ['api', 'worker', 'ingest'];
      const groups = await Promise.all(roles.map((role) => replicasOf(role)));
      await Promise.all(groups.flat().map((one) => one.start()));
      const own = groups.flatMap((group, at) => group.map((one, n) => [`${roles[at]} ${n + 1}`, one.pid()]));
      return {
        api: groups[0]![0]!,
        databaseUrl: environment.DATABASE_URL!,
        secretKey: environment.CAMFLEET_SECRET_KEY!,
        brokerUrl,
        pids: {
          ...Object.fromEntries(own),
          Mosquitto: mosquitto.pid(),
          Redis: redis.pid(),
          PostgreSQL: postgres.pid(),
        },
      };
    },
  };
}
