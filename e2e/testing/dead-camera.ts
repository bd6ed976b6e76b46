import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';

/** An address that hangs up on every caller. A port that is merely free may be another program's a moment later. */
export async function startDeadCamera() {
  const server = createServer((socket) => socket.resetAndDestroy()).listen(0, '127.0.0.1');
  await once(server.unref(), 'listening');
  return { host: '127.0.0.1', httpPort: (server.address() as AddressInfo).port };
}
