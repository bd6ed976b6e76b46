import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Server, type Socket } from 'node:net';

const MAX_CONNECTIONS = 64;

/** One port of a camera, which can refuse connections for a while and then come back. */
export class Listener {
  private server: Server | undefined;
  private readonly sockets = new Set<Socket>();
  /** Both ends of a connection to the port itself. It keeps the system from giving a closed port away. */
  private placeholders: Socket[] = [];
  private changes: Promise<void> = Promise.resolve();
  private stopped = false;

  constructor(
    private readonly host: string,
    public port: number,
    private readonly serve: (socket: Socket) => void,
  ) {}

  setOpen(open: boolean): Promise<void> {
    const change = this.changes.then(async () => {
      if (this.stopped || open === (this.server !== undefined)) return;
      await (open ? this.listen() : this.suspend());
    });
    this.changes = change.catch(() => undefined);
    return change;
  }

  dropConnections(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.changes;
    this.server?.close();
    this.dropConnections();
    this.releasePlace();
  }

  private async listen(): Promise<void> {
    const server = createServer({ noDelay: true }, (socket) => {
      socket.on('error', () => undefined).on('close', () => this.sockets.delete(socket));
      this.sockets.add(socket);
      if (this.server === server) this.serve(socket);
    });
    server.maxConnections = MAX_CONNECTIONS;
    await once(server.listen(this.port, this.host), 'listening');
    this.server = server.on('error', () => undefined);
    this.port = (server.address() as AddressInfo).port;
    this.releasePlace();
  }

  private async suspend(): Promise<void> {
    const { server } = this;
    if (!server) return;
    this.server = undefined;
    this.dropConnections();
    const near = connect(this.port, this.host).on('error', () => undefined);
    const far = await new Promise<Socket | undefined>((resolve) => {
      near.on('close', () => resolve(undefined));
      server.on('connection', (socket) => {
        if (socket.remotePort === near.localPort) resolve(socket);
      });
    });
    if (far) this.sockets.delete(far);
    this.placeholders = far ? [near, far] : [];
    server.close();
    this.dropConnections();
  }

  private releasePlace(): void {
    for (const socket of this.placeholders.splice(0)) socket.destroy();
  }
}
