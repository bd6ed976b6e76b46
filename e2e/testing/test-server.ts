import { join } from 'node:path';
import { startServer, type ConfigOverrides } from '../../apps/server/index.ts';
import { Config } from '../../apps/server/platform/config.ts';
import { Database, type Prisma } from '../../apps/server/platform/database/database.ts';
import { Secrets } from '../../apps/server/platform/secrets.ts';
import { copyPreparedCluster, PREPARED_PASSWORD } from './prepared-cluster.ts';
import { CAMFLEET, launch, memoryFolder, scratchFolder, type LaunchOptions } from './programs.ts';

/** The server checks it without a query. */
export const ADMIN_TOKEN = 'an-admin-token-for-tests';

/** A server's API and CLI, as its admin uses them. */
export function clientOf(url: string, token: string, program = CAMFLEET) {
  const env = { CAMFLEET_URL: url, CAMFLEET_TOKEN: token };
  const cli = (args: string[], options: LaunchOptions = {}) =>
    launch(program, args, { ...options, env: { ...env, ...options.env } }).finished;

  /** The reply, whatever its status. The path is relative to `/api/v1/`. */
  async function request(method: string, path: string, body?: unknown, as = token) {
    const response = await fetch(`${url}/api/v1/${path}`, {
      method,
      headers: {
        authorization: `Bearer ${as}`,
        ...(body !== undefined && { 'content-type': 'application/json' }),
      },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, text, body: isJson ? JSON.parse(text) : undefined };
  }

  return {
    url,
    token,
    cli,
    request,
    /** The body of a reply that must be a success. */
    async api(method: string, path: string, body?: unknown) {
      const reply = await request(method, path, body);
      if (reply.status >= 300) throw new Error(`${method} ${path}: ${reply.status} ${reply.text}`);
      return reply.body;
    },
    /** The `--json` output of a command that must succeed. */
    async json(...args: string[]) {
      const { code, stdout, stderr } = await cli([...args, '--json']);
      if (code !== 0) throw new Error(`camfleet ${args.join(' ')}: exit ${code}\n${stdout}${stderr}`);
      return JSON.parse(stdout);
    },
  };
}
export type Client = ReturnType<typeof clientOf>;

/** The real server in this process, on its own embedded PostgreSQL. It takes seconds: share one per file. */
export async function startTestServer(overrides: ConfigOverrides = {}, { firstStart = false } = {}) {
  const scratch = scratchFolder(memoryFolder());
  const settings = { dataDir: join(scratch.path, 'data'), port: 0, mqttPort: 0, logLevel: 'error' };
  if (!firstStart && !overrides.dataDir && !overrides.databaseUrl) copyPreparedCluster(settings.dataDir);
  const server = await startServer(
    { ...settings, adminToken: ADMIN_TOKEN, driftIntervalSeconds: 0, logPollSeconds: 0, ...overrides },
    {},
  ).catch((error) => {
    scratch.remove();
    throw error;
  });
  const db = server.app.get(Database);
  return {
    ...clientOf(server.url, server.app.get(Config).settings.adminToken ?? server.admin.token!),
    brokerUrl: server.brokerUrl,
    adminPassword: server.admin.password ?? PREPARED_PASSWORD,
    app: server.app,
    db,
    /** For the test's own files. */
    folder: scratch.path,
    /** For timeouts. Only a test that waits one out needs it short: elsewhere, a busy machine could run into it. */
    configure(change: Partial<Config['settings']>) {
      Object.assign(server.app.get(Config).settings, change);
    },
    /** A camera with no device behind it, which counts as enrolled. */
    addCameraRow(name: string, fields: Partial<Prisma.CameraCreateInput> = {}) {
      const sealedPassword = server.app.get(Secrets).seal('');
      const data = { name, host: '127.0.0.1', contactedAt: new Date(), sealedPassword, ...fields };
      return db.camera.create({ data });
    },
    async stop() {
      await server.stop();
      scratch.remove();
    },
  };
}
export type TestServer = Awaited<ReturnType<typeof startTestServer>>;
