import type { Address } from '../../core/device/address.ts';
import { within } from '../../core/device/deadline.ts';
import type { Connection } from '../../core/device/system.ts';
import { inBackground } from './descriptors.ts';
import { after } from './loop.ts';
import { native } from './native.ts';
import { Socket } from './socket.ts';
import { secure } from './tls.ts';

const DEFAULT_PORTS: Record<string, number> = {
  mqtt: 1883,
  mqtts: 8883,
  http: 80,
  https: 443,
  ws: 80,
  wss: 443,
};
const SECURE_SCHEMES = ['mqtts', 'https', 'wss'];
/** An address that swallows packets must leave time for the next. */
const TRY_NEXT_ADDRESS_MS = 3000;

export async function lookUp(host: string): Promise<string[]> {
  if (native.addressBytes(host)) return [host];
  // Not every firmware has a hosts file.
  if (host === 'localhost') return ['127.0.0.1', '::1'];
  return (await inBackground(() => native.beginLookup(host))).trim().split('\n');
}

/** One attempt to reach a server. It has no deadline of its own: `close` ends it at any stage. */
export class Dial {
  private socket: Socket | undefined;
  private closed = false;

  async open({ scheme, host, port }: Address, ca?: string): Promise<Connection> {
    const socket = await this.connect(await lookUp(host), port ?? DEFAULT_PORTS[scheme] ?? 0);
    return SECURE_SCHEMES.includes(scheme) ? secure(socket, host, ca) : socket;
  }

  close(): void {
    this.closed = true;
    this.socket?.close();
  }

  private async connect([address = '', ...others]: string[], port: number): Promise<Socket> {
    if (this.closed) throw new Error('the connection was closed');
    try {
      this.socket = new Socket(native.connect(address, port));
      const connected = this.socket.connected();
      return await (others.length > 0 ? within({ after }, TRY_NEXT_ADDRESS_MS, connected) : connected);
    } catch (error) {
      this.socket?.close();
      if (others.length === 0) throw error;
      return this.connect(others, port);
    }
  }
}
