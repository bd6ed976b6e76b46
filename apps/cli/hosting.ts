import { setFlagsFromString } from 'node:v8';
import type { ConfigOverrides, RunningServer } from '../server/index.ts';
import { announce } from './local-servers.ts';
import { print } from './output.ts';

/** Resolves at Ctrl-C or a request to stop. Later ones are ignored, because npm passes on a copy of each. */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve());
  });
}

/** Runs the server in this process for as long as `work` takes. */
export async function withServer(
  overrides: ConfigOverrides,
  work: (server: RunningServer) => Promise<void>,
  env = process.env,
): Promise<void> {
  // On a machine with memory to spare, V8 lets garbage grow to three times the live heap.
  setFlagsFromString('--heap-growing-percent=30');
  // Unlike a command that only prints, a server goes on when the reader of its output has left.
  for (const stream of [process.stdout, process.stderr])
    stream.removeAllListeners('error').on('error', () => undefined);
  const { startServer } = await import('../server/index.ts');
  const server = await startServer(overrides, env);
  try {
    const { token } = server.admin;
    const withdraw =
      token === undefined
        ? () => undefined
        : announce(
            { url: server.url, token, pid: process.pid, certificateFile: server.certificateFile },
            server.dataDir,
          );
    if (server.admin.password)
      print(`Dashboard user: admin, password (shown only now): ${server.admin.password}`);
    if (server.admin.isNew) {
      print(`Admin token: ${token ?? ''}`);
      print(
        'It is shown only now. Commands on this machine find it by themselves; elsewhere, set CAMFLEET_TOKEN.\n',
      );
    }
    const detail = server.roles === undefined ? `data in ${server.dataDir}` : `role ${server.roles}`;
    print(`camfleet is ready at ${server.url} (broker ${server.brokerUrl}, ${detail})`);
    await work(server).finally(withdraw);
  } finally {
    await server.stop();
  }
}

/** How this user calls the command: under `npm start` it is not on their path. */
export const COMMAND = process.env.npm_lifecycle_event ? 'npx camfleet' : 'camfleet';
