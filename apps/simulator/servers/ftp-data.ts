import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { TLSSocket, type SecureContext } from 'node:tls';
import { MAX_FILE_BYTES } from './file-operations.ts';

const CONNECT_DEADLINE_MS = 10_000;

/**
 * The port on which one session takes its passive connections. It stays open between transfers, because finding a
 * free port gets slow on a machine that has just closed thousands of connections.
 */
export class PassivePort {
  /** The transfer that waits for its connection. Any other connection is closed. */
  expecting: ((socket: Socket) => void) | undefined;
  readonly server = createServer({ noDelay: true, pauseOnConnect: true }, (socket) => {
    const { expecting } = this;
    this.expecting = undefined;
    if (expecting) expecting(socket.on('error', () => undefined));
    else socket.destroy();
  });

  async open(host: string, signal: AbortSignal): Promise<number> {
    if (!this.server.listening) await once(this.server.listen(0, host), 'listening', { signal });
    return (this.server.address() as AddressInfo).port;
  }
}

/** The data connection of one transfer. */
export class DataConnection {
  private port: PassivePort | undefined;
  private socket: Socket | undefined;
  private activeTarget: { host: string; port: number } | undefined;
  private readonly closed = new AbortController();

  /** Returns the port. */
  listen(port: PassivePort, host: string): Promise<number> {
    this.port = port;
    port.expecting = (socket) => (this.socket = socket);
    return port.open(host, this.closed.signal);
  }

  aimAt(host: string, port: number): void {
    this.activeTarget = { host, port };
  }

  async send(bytes: Buffer, tls: SecureContext | null): Promise<void> {
    const socket = await this.open(tls);
    await once(socket.resume().end(bytes), 'finish', { signal: this.closed.signal });
    this.socket = undefined;
    // Closing at once could reset the connection before the client has read it all.
    socket.setTimeout(CONNECT_DEADLINE_MS, () => socket.destroy()).unref();
  }

  /** What arrived, however the connection ended. It stops just past the limit on files. */
  async receive(tls: SecureContext | null): Promise<Buffer> {
    const socket = await this.open(tls);
    const chunks: Buffer[] = [];
    let size = 0;
    socket.resume().on('data', (chunk: Buffer) => {
      chunks.push(chunk);
      if ((size += chunk.length) > MAX_FILE_BYTES) socket.destroy();
    });
    if (!socket.closed) await new Promise((resolve) => socket.once('close', resolve));
    return Buffer.concat(chunks);
  }

  close(): void {
    this.closed.abort();
    if (this.port) this.port.expecting = undefined;
    this.socket?.destroy();
  }

  private async open(tls: SecureContext | null): Promise<Socket> {
    const deadline = setTimeout(() => this.close(), CONNECT_DEADLINE_MS);
    const { signal } = this.closed;
    try {
      if (this.activeTarget) {
        this.socket = connect(this.activeTarget).on('error', () => undefined);
        await once(this.socket, 'connect', { signal });
      } else if (this.port && !this.socket) await once(this.port.server, 'connection', { signal });
      if (!this.socket) throw new Error('There is no data connection.');
      if (tls) {
        this.socket = new TLSSocket(this.socket, { isServer: true, secureContext: tls });
        await once(
          this.socket.on('error', () => undefined),
          'secure',
          { signal },
        );
      }
      return this.socket;
    } finally {
      clearTimeout(deadline);
    }
  }
}
