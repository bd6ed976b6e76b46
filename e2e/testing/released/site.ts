import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { listen } from '../../../apps/server/platform/listen.ts';
import { startFleet } from '../../../apps/simulator/index.ts';
import { freePort, scratchFolder } from '../programs.ts';
import { startServerProcess, type ServerProcess } from '../server-process.ts';
import { agentIn } from './agent-process.ts';
import type { Build } from './build.ts';

const CAMERAS = [
  { name: 'gate' },
  { name: 'yard', runner: 'edge' },
  { name: 'dock', runner: 'edge' },
  { name: 'lobby', delivery: 'sftp' },
  { name: 'shed' },
  { name: 'annex' },
] as const;

/** Drift is checked only when the test asks for it. */
const SETTINGS = { CAMFLEET_DRIFT_INTERVAL_SECONDS: '0', CAMFLEET_LOG_POLL_SECONDS: '2' };

/** All that outlasts an upgrade of the server: cameras, agents, a webhook's receiver, the ports and the disk. */
export async function startSite() {
  const scratch = scratchFolder();
  const path = (name: string) => join(scratch.path, name);
  const ports = { port: await freePort(), mqttPort: await freePort() };
  const fleet = await startFleet({ count: CAMERAS.length, each: (index) => CAMERAS[index] });
  const agents = { porch: agentIn(path('porch')), attic: agentIn(path('attic')) };
  let server: ServerProcess | undefined;

  const received: { headers: object; body: string }[] = [];
  const receiver = createServer(async (request, response) => {
    received.push({ headers: request.headers, body: await text(request) });
    response.writeHead(204, { connection: 'close' }).end();
  });
  const webhook = { url: `http://127.0.0.1:${await listen(receiver, '127.0.0.1', 0)}/hook`, received };

  return {
    path,
    webhook,
    agents,
    cameras: Object.fromEntries(fleet.cameras.map((camera) => [camera.name, camera])),
    /** Writes a folder of files, and returns its path. */
    folderOf(name: string, files: Record<string, string>) {
      for (const [file, content] of Object.entries(files)) {
        mkdirSync(dirname(join(path(name), file)), { recursive: true });
        writeFileSync(join(path(name), file), content);
      }
      return path(name);
    },
    /** Starts a server in place of the last one, at the same address. */
    async serve(build: Build, dataDir: string) {
      await server?.stop();
      server = await startServerProcess(path(dataDir), { ...ports, program: build.camfleet, env: SETTINGS });
      return server;
    },
    async stop() {
      await Promise.all([
        server?.stop(),
        fleet.stop(),
        ...Object.values(agents).map((agent) => agent.stop()),
      ]);
      await once(receiver.close(), 'close');
      scratch.remove();
    },
  };
}
export type Site = Awaited<ReturnType<typeof startSite>>;
