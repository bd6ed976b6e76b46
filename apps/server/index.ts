import 'reflect-metadata';
import type { AddressInfo } from 'node:net';
import type { INestApplicationContext } from '@nestjs/common';
import { FirstAdmin, type AdminAccess } from './access/index.ts';
import {
  Broker,
  Config,
  createApplication,
  createPool,
  Database,
  DataFolder,
  EmbeddedPostgres,
  errorMessage,
  KeyRing,
  listenFailure,
  localUrl,
  Log,
  migrate,
  PROCESS_ROLES,
  Queues,
  withoutLogin,
  type ConfigOverrides,
  type Platform,
} from './platform/index.ts';
import { ServerModule } from './server.module.ts';

export type { ConfigOverrides };

export interface RunningServer {
  url: string;
  certificateFile: string | undefined;
  brokerUrl: string;
  dataDir: string;
  /** As given, or undefined for all of them. */
  roles: string | undefined;
  admin: AdminAccess;
  app: INestApplicationContext;
  stop(): Promise<void>;
}

type OnStop = (step: () => void | Promise<void>) => void;

async function startPlatform(
  config: Config,
  log: Log,
  folder: DataFolder,
  onStop: OnStop,
): Promise<Platform> {
  const { databaseUrl, redisUrl, roles } = config.settings;
  let url = databaseUrl;
  if (url === undefined) {
    const postgres = new EmbeddedPostgres(folder, log);
    onStop(() => postgres.stop());
    url = await postgres.start();
  }

  const pool = createPool(url, log);
  onStop(() => pool.end());
  try {
    for (const migration of await migrate(pool)) log.debug('migrated the database', { migration });
  } catch (error) {
    throw new Error(`Cannot use the database at ${withoutLogin(url)}: ${errorMessage(error)}`, {
      cause: error,
    });
  }
  const db = new Database(pool);
  onStop(() => db.$disconnect());
  const keys = await KeyRing.load(config.settings, folder, db);

  const queues = await (redisUrl ? Queues.onRedis(redisUrl, roles, log) : Queues.onPostgres(url, roles, log));
  onStop(() => queues.close());
  return { config, log, db, keys, secrets: keys.secrets, queues };
}

/** Starts every part, or leaves none running. */
export async function startServer(overrides: ConfigOverrides, env = process.env): Promise<RunningServer> {
  const config = new Config(overrides, env);
  const { dataDir, host, port, logLevel } = config.settings;
  const roles = PROCESS_ROLES.every((role) => config.has(role)) ? undefined : config.settings.roles.join(',');
  const log = new Log(logLevel, { role: roles });

  const steps: Parameters<OnStop>[0][] = [];
  const onStop: OnStop = (step) => void steps.push(step);
  const stop = async (): Promise<void> => {
    for (const step of steps.splice(0).reverse()) {
      try {
        await step();
      } catch (error) {
        log.error('a part did not stop cleanly', error);
      }
    }
  };

  try {
    const folder = config.isShared ? DataFolder.inspect(dataDir) : DataFolder.open(dataDir);
    if (!config.isShared) onStop(() => folder.close());
    const platform = await startPlatform(config, log, folder, onStop);
    const app = await createApplication(ServerModule.on(platform), config, log);
    onStop(() => app.close());
    await app.init();
    await app.listen(port, host).catch((error: unknown) => {
      throw listenFailure(error, host, port, '--port');
    });
    const certificateFile = config.settings.tlsCertFile;
    const url = localUrl(
      certificateFile ? 'https' : 'http',
      host,
      (app.getHttpServer().address() as AddressInfo).port,
    );
    const admin = await app.get(FirstAdmin).ensure(folder);
    return { url, certificateFile, brokerUrl: app.get(Broker).agentUrl, dataDir, roles, admin, app, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
