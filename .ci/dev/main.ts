// `npm run dev`: the server and the dashboard on loopback, each loaded again when one of its sources is saved.
import { stopRequested } from '../../apps/cli/hosting.ts';
import { freePort } from '../../apps/server/platform/listen.ts';
import { errorMessage } from '../../apps/server/platform/log.ts';
import { serveDashboard } from './dashboard.ts';
import { watchServerSources } from './server-bundle.ts';
import { DevServer } from './server.ts';

const stopped = stopRequested();
// After the terminal is closed, the server must still be stopped.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

const apiPort = await freePort();
const dashboard = await serveDashboard(Number(process.env.CAMFLEET_PORT ?? 5173), apiPort).catch(
  (error: unknown) => {
    console.error(
      `Cannot serve the dashboard: ${errorMessage(error)}. Choose another port with CAMFLEET_PORT.`,
    );
    process.exit(1);
  },
);
console.log(
  `The dashboard is at ${dashboard.url}. "npx camfleet dashboard" prints a link that signs you in.`,
);

const server = new DevServer(apiPort, dashboard.url);
const watcher = watchServerSources((program) => server.restart(program));

await stopped;
await Promise.all([server.stop(), watcher.close(), dashboard.close()]);
