import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startVirtualCamera } from '../../apps/simulator/index.ts';
import { mainJourney } from '../testing/journey.ts';
import { eventually, freePort, scratchFolder } from '../testing/programs.ts';
import { startServerProcess } from '../testing/server-process.ts';

test(
  'a template reaches a real agent, runs there, and its log comes back, also across restarts',
  { timeout: 240_000 },
  async () => {
    const scratch = scratchFolder();
    const root = join(scratch.path, 'camera');
    const ports = { port: await freePort(), mqttPort: await freePort() };
    const start = () => startServerProcess(join(scratch.path, 'data'), ports);
    let server = await start();
    // Only its FTP server is used: the agent is the real one.
    const ftp = await startVirtualCamera({ folder: root, serveFolder: true });
    onTestFinished(async () => {
      await Promise.all([server.stop(), ftp.stop()]);
      scratch.remove();
    });
    const files = { root, port: ftp.ftpPort, username: ftp.username, password: ftp.password };
    const journey = await mainJourney({ server, files });

    await server.stop('SIGKILL');
    await journey.trigger();
    server = await start();
    await journey.expectRuns(2);

    await journey.stopAgent('SIGKILL');
    await eventually(async () => expect((await journey.camera()).agent.online).toBe(false));
    await journey.restartAgent('SIGKILL');
    await journey.trigger();
    await journey.expectRuns(3);
  },
);
