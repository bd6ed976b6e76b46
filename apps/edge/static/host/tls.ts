import type { Connection } from '../../core/device/system.ts';
import { NO_BYTES } from './bytes.ts';
import { namesAddress } from './certificates.ts';
import { native, type TlsSession } from './native.ts';
import { trustAnchors } from './trust.ts';

/** BearSSL's numbers. */
const BAD_SIGNATURE = 52;
const EXPIRED = 54;
const BROKEN_CHAIN = 55;
const WRONG_NAME = 56;
const NOT_AN_ISSUER = 58;
const WEAK_KEY = 60;
const NOT_TRUSTED = 62;
const RECEIVED_ALERT = 256;

function failure(code: number, host: string): Error {
  const today = new Date().toISOString().slice(0, 10);
  const untrusted = 'it sent a self-signed certificate, or one from an issuer that is not trusted';
  const causes: Record<number, string> = {
    0: 'the connection was closed',
    [BAD_SIGNATURE]: untrusted,
    [NOT_AN_ISSUER]: untrusted,
    [BROKEN_CHAIN]: untrusted,
    [NOT_TRUSTED]: untrusted,
    [EXPIRED]: `its certificate has expired or is not yet valid. This device's clock says ${today}`,
    [WRONG_NAME]: `its certificate does not match the name ${host}`,
    [WEAK_KEY]: 'its certificate has an RSA key of under 2048 bits',
  };
  const detail = code >= RECEIVED_ALERT ? `alert ${code % 256}` : `BearSSL error ${code}`;
  return new Error(causes[code] ?? `TLS failed (${detail}). This build needs TLS 1.2 with ECDHE`);
}

class TlsConnection implements Connection {
  private unread = NO_BYTES;

  constructor(
    private readonly socket: Connection,
    private readonly session: TlsSession,
    private readonly host: string,
  ) {}

  async shakeHands(): Promise<void> {
    for (;;) {
      await this.sendRecords();
      if (this.state() === 'open') return;
      if (!(await this.receiveRecords())) throw new Error('the connection was closed in the TLS handshake');
    }
  }

  async read(): Promise<Uint8Array | null> {
    for (;;) {
      const plain = native.tlsTake(this.session, true);
      if (plain) return new Uint8Array(plain);
      await this.sendRecords();
      if (native.tlsState(this.session) === 0) return null;
      this.state();
      if (!(await this.receiveRecords())) return null;
    }
  }

  async write(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      const count = native.tlsGive(this.session, true, bytes.subarray(done));
      if (count === 0) throw failure(0, this.host);
      done += count;
      await this.sendRecords();
    }
  }

  close(): void {
    this.socket.close();
  }

  /** Throws if the session has ended. */
  private state(): 'busy' | 'open' {
    const state = native.tlsState(this.session);
    if (typeof state === 'number') throw failure(state, this.host);
    return state;
  }

  /** Takes all of them before it waits, so that the session is always free for the next write. */
  private sendRecords(): Promise<unknown> {
    const writes: Promise<void>[] = [];
    for (let records; (records = native.tlsTake(this.session, false));) {
      writes.push(this.socket.write(new Uint8Array(records)));
    }
    return Promise.all(writes);
  }

  private async receiveRecords(): Promise<boolean> {
    const bytes = this.unread.length > 0 ? this.unread : await this.socket.read();
    if (!bytes) return false;
    const count = native.tlsGive(this.session, false, bytes);
    if (count === 0 && this.state() === 'busy') throw new Error('the TLS session is stuck');
    this.unread = bytes.subarray(count);
    return true;
  }
}

/** Resolves only when the server's chain, dates and name have been verified. */
export async function secure(socket: Connection, host: string, ca: string | undefined): Promise<Connection> {
  const address = native.addressBytes(host);
  const session = native.tlsOpen(address ? '' : host.replace(/\.$/, ''), trustAnchors(ca));
  const connection = new TlsConnection(socket, session, host);
  await connection.shakeHands();
  if (address && !namesAddress(new Uint8Array(native.tlsLeaf(session)), new Uint8Array(address))) {
    throw failure(WRONG_NAME, host);
  }
  return connection;
}
