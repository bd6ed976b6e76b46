import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import type { Connection, LocalSockets } from '../core/device/system.ts';
import { bare, throwBare } from './system-errors.ts';

const kernelPath = (path: string): string => path.replace(/^@/, '\0');

function connectionOf(socket: Socket): Connection {
  // A failure reaches whoever reads or writes.
  socket.on('error', () => undefined);
  const pieces = socket.iterator({ destroyOnReturn: false }) as AsyncIterator<Buffer, undefined>;
  return {
    read: () => pieces.next().then(({ value }) => value ?? null, throwBare),
    write: (bytes) =>
      new Promise((resolve, reject) =>
        socket.write(bytes, (error) => (error ? reject(bare(error)) : resolve())),
      ),
    close: () => socket.destroy(),
  };
}

export const nodeSockets: LocalSockets = {
  async listen(path, accept) {
    const server = createServer({ allowHalfOpen: true }, (socket) => accept(connectionOf(socket)));
    await once(server.listen(kernelPath(path)), 'listening').catch(throwBare);
    return () => server.close();
  },
  async connect(path) {
    const socket = connect(kernelPath(path));
    await once(socket, 'connect').catch(throwBare);
    return connectionOf(socket);
  },
};
