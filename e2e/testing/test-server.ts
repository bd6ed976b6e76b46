import { join } from 'node:path';
import { startServer, type ConfigOverrides } from '../../apps/server/index.ts';
import { Config } from '../../apps/server/platform/config.ts';
import { Database } from '../../apps/server/platform/database/database.ts';
import { camfleet, scratchFolder, type LaunchOptions } from './programs.ts';

/** A server's API and CLI, as its admin uses them. */
export function clientOf(url: string, token: string) {
  const env = { CAMFLEET_URL: url, CAMFLEET_TOKEN: token };
  const cli = (args: string[], options: LaunchOptions = {}) =>
    camfleet(args, { ...options, env: { ...env, ...options.env } });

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
export async function startTestServer(overrides: ConfigOverrides = {}) {
  const scratch = scratchFolder();
  const settings = { dataDir: join(scratch.path, 'data'), port: 0, mqttPort: 0, logLevel: 'error' };
  const server = await startServer(
    { ...settings, driftIntervalSeconds: 0, logPollSeconds: 0, ...overrides },
    {},
  );
  return {
    ...clientOf(server.url, server.admin.token ?? String(overrides.adminToken)),
    brokerUrl: server.brokerUrl,
    adminPassword: server.admin.password!,
    app: server.app,
    db: server.app.get(Database),
    /** For the test's own files. */
    folder: scratch.path,
    /** Only a test that waits it out needs a short one. Elsewhere, a busy machine could run into it. */
    setCameraTimeout(cameraTimeoutSeconds: number) {
      Object.assign(server.app.get(Config).settings, { cameraTimeoutSeconds });
    },
    async stop() {
      await server.stop();
      scratch.remove();
    },
  };
}
export type TestServer = Awaited<ReturnType<typeof startTestServer>>;
