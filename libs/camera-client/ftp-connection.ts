import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { Readable, Writable } from 'node:stream';
import { connect as connectTls, type TLSSocket } from 'node:tls';
import { Client, FTPError, type FileInfo, type FTPResponse } from 'basic-ftp';
import type { CameraError } from './camera-error.ts';
import { decodeText } from './device-text.ts';
import { ADVICE, type Endpoint } from './endpoint.ts';
import { tlsOptions } from './tls-options.ts';

const MAX_LISTING_BYTES = 1024 * 1024;
/** The last two are all that vsftpd and pure-ftpd say of a full disk, under a code that means "try again". */
const DISK_FULL = /no space left|disk (is )?full|failure writing to local|error during write/i;

/** The connection carries one character for each byte, so that no name is altered on its way. */
export function toWire(text: string): string {
  return Buffer.from(text).toString('latin1');
}

export function fromWire(text: string): string {
  return decodeText(Buffer.from(text, 'latin1'));
}

/**
 * One FTP login. It sends only what a transfer needs, since embedded servers choke on the FEAT, OPTS,
 * STRU and `LIST -a` that `basic-ftp` would add. A transfer that the server refuses throws an `FTPError`.
 */
export class FtpConnection {
  private readonly client = new Client(0, { maxListingBytes: MAX_LISTING_BYTES });
  private readonly dropped = new AbortController();
  private dataSecured: Promise<unknown> = Promise.resolve();
  private passiveCommands = ['PASV', 'EPSV'];

  constructor(private readonly endpoint: Endpoint) {
    this.client.ftp.encoding = 'latin1';
    this.client.availableListCommands = ['LIST'];
    this.client.prepareTransfer = () => this.openDataConnection();
  }

  get closed(): boolean {
    return this.client.closed;
  }

  async open(): Promise<void> {
    const { client, endpoint } = this;
    const { username, password } = endpoint.access;
    if (/[\r\n\0]/.test(username + password)) {
      throw endpoint.error('login', 'FTP cannot carry a user name or password with a line break');
    }
    // The library's own `connect` takes no lookup.
    client.ftp.socket.connect(endpoint.destination());
    const greeted = client.ftp.handle(undefined, (reply, task) => {
      if (reply instanceof Error) task.reject(reply);
      else if (reply.code >= 200 && reply.code < 300) task.resolve(reply);
      else task.reject(new FTPError(reply));
    });
    // `basic-ftp` would wait out the deadline for a greeting that it can read.
    client.ftp.socket.once('data', (answer: string) => {
      if (!answer.startsWith('SSH-')) return;
      const advice = "Check the port, or set this camera's delivery to sftp.";
      client.ftp.closeWithError(endpoint.error('bad-reply', 'the port speaks SSH', { answer, advice }));
    });
    await greeted.catch((error: unknown) => {
      if (!(error instanceof FTPError)) throw error;
      throw this.refusal('connect', error);
    });
    client.ftp.socket.setNoDelay();
    if (client.ftp.socket.remoteFamily === 'IPv6') this.passiveCommands.reverse();
    if (endpoint.protocol === 'ftps') await this.secure();
    await client.login(toWire(username), toWire(password)).catch((error: unknown) => {
      throw error instanceof FTPError ? this.loginRefusal(error) : error;
    });
    if (endpoint.protocol === 'ftps') {
      await this.send('PBSZ 0');
      const reply = await this.send('PROT P');
      if (reply.code >= 400) throw endpoint.error('tls', 'it will not encrypt transfers', this.said(reply));
    }
    await this.send('TYPE I');
  }

  /** The reply, whatever its code. */
  async send(command: string): Promise<FTPResponse> {
    const reply = await this.client.sendIgnoringError(command);
    if (reply.code === 421) throw this.refusal(`send ${command.replace(/ .*/, '')}`, reply);
    return reply;
  }

  /** The current folder. */
  list(): Promise<FileInfo[]> {
    return this.transfer(async () => {
      // vsftpd and pure-ftpd list a folder that they may not read as empty, and say so only in the 226.
      let said = '';
      const listen = (text: string): void => void (said = (said + text).slice(-200));
      const { socket } = this.client.ftp;
      socket.on('data', listen);
      try {
        const entries = await this.client.list();
        const failure = /^226.*(failed|unable to).*/m.exec(said)?.[0];
        if (failure) throw new FTPError({ code: 550, message: failure });
        return entries;
      } catch (error) {
        const { message } = error as Error;
        if (/only supports MLSD/.test(message)) {
          throw this.endpoint.error('bad-reply', 'the folder listing is in an unknown format');
        }
        if (!/Maximum bytes exceeded/.test(message)) throw error;
        throw this.endpoint.error('too-large', `the folder listing is over ${MAX_LISTING_BYTES} bytes`);
      } finally {
        socket.off('data', listen);
      }
    });
  }

  async download(path: string, maxBytes: number): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let size = 0;
    const sink = new Writable({
      write: (chunk: Buffer, _encoding, done) => {
        size += chunk.length;
        if (size > maxBytes) {
          done(this.endpoint.error('too-large', `${fromWire(path)} is over ${maxBytes} bytes`));
        } else {
          chunks.push(chunk);
          done();
        }
      },
    }).on('error', () => undefined);
    await this.transfer(() => this.client.downloadTo(sink, path));
    return Buffer.concat(chunks);
  }

  async upload(path: string, bytes: Uint8Array): Promise<void> {
    const source: Readable = new Readable({
      // On a resumed session `basic-ftp` starts before the handshake ends, and an empty file then aborts it.
      read: () =>
        void this.dataSecured.then(() => {
          source.push(bytes);
          source.push(null);
        }),
    });
    await this.transfer(() => this.client.uploadFrom(source, path));
  }

  close(): void {
    this.dropped.abort('closed');
    this.client.close();
  }

  /** Words a negative reply. */
  refusal(action: string, reply: FTPResponse): CameraError {
    const { endpoint } = this;
    const { code, message } = reply;
    const cause = `could not ${action}`;
    const said = this.said(reply);
    if (code === 452 || code === 552 || DISK_FULL.test(message)) {
      return endpoint.error('disk-full', `${cause}: the disk is full`, { ...said, advice: ADVICE.diskFull });
    }
    if (code === 421 || code === 425 || code === 426) return endpoint.error('connection-lost', cause, said);
    if (code === 530 || code === 532 || /denied|not permitted|read-only/i.test(message)) {
      return endpoint.error('forbidden', cause, { ...said, advice: ADVICE.forbidden });
    }
    if (code === 522) return endpoint.error('tls', cause, said);
    return endpoint.error('refused', cause, { ...said, transient: code < 500 });
  }

  private said({ message }: FTPResponse): { answer: string } {
    return { answer: fromWire(message) };
  }

  private loginRefusal(reply: FTPResponse): CameraError {
    const { endpoint } = this;
    if (reply.code === 421 || /too many|maximum number/i.test(reply.message)) {
      if (!/TLS|cleartext/i.test(reply.message)) {
        return endpoint.error('refused', 'the server is busy', { ...this.said(reply), transient: true });
      }
    }
    if (endpoint.protocol === 'ftp' && /encryption|TLS|SSL|cleartext/i.test(reply.message)) {
      const advice = "Set this camera's delivery to ftps.";
      return endpoint.error('tls', 'the server requires TLS', { ...this.said(reply), advice });
    }
    const cause = `the login as "${endpoint.access.username}" was refused`;
    return endpoint.error('login', cause, { ...this.said(reply), advice: ADVICE.login });
  }

  private async secure(): Promise<void> {
    const { client, endpoint } = this;
    await client.useTLS(tlsOptions(endpoint.access)).catch((error: unknown) => {
      if (!(error instanceof FTPError)) throw error;
      const advice = "Turn FTPS on, or set this camera's delivery to ftp or sftp.";
      throw endpoint.error('tls', 'the server does not offer TLS', { ...this.said(error), advice });
    });
    endpoint.checkPin('ftps', (client.ftp.socket as TLSSocket).getPeerCertificate().fingerprint256);
  }

  /** A transfer that failed on our side leaves a reply on its way, so the connection cannot be used again. */
  private async transfer<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof FTPError)) this.close();
      throw error;
    }
  }

  /** Takes only the port from the reply: the address may be one behind NAT, or a third party's. */
  private async openDataConnection(): Promise<FTPResponse> {
    let refused: FTPResponse | undefined;
    for (const command of this.passiveCommands) {
      const reply = await this.send(command);
      if (reply.code >= 500) {
        refused ??= reply;
        continue;
      }
      if (reply.code >= 400) throw this.refusal('open a data connection', reply);
      this.passiveCommands = [command];
      this.client.ftp.dataSocket = await this.connectData(this.passivePort(reply));
      return reply;
    }
    throw this.endpoint.error('active-only', 'the server has no passive mode', {
      answer: fromWire(refused?.message ?? ''),
      advice: 'Active FTP is not supported: turn passive mode on, or use SFTP.',
    });
  }

  private passivePort(reply: FTPResponse): number {
    const [, high, low] = /(?:\d{1,3},\s*){4}(\d{1,3}),\s*(\d{1,3})/.exec(reply.message) ?? [];
    const port = high
      ? Number(high) * 256 + Number(low)
      : Number(/[|!]{3}(\d+)[|!]/.exec(reply.message)?.[1]);
    if (port > 0 && port < 65536) return port;
    throw this.endpoint.error('bad-reply', 'the passive reply names no port', this.said(reply));
  }

  private async connectData(port: number): Promise<Socket> {
    const { endpoint } = this;
    const { ftp } = this.client;
    const host = ftp.socket.remoteAddress;
    if (host === undefined) throw new Error('The control connection is closed.');
    const socket = connect({ host, port, noDelay: true });
    try {
      await once(socket, 'connect', { signal: this.dropped.signal });
    } catch (error) {
      socket.destroy();
      if (this.dropped.signal.aborted) throw error;
      throw endpoint.error('connection-lost', `could not reach the passive data port ${port}`, {
        advice: "A firewall or NAT may block the camera's passive ports; SFTP needs none.",
      });
    }
    if (!ftp.hasTLS) return socket;

    // Servers demand the control connection's session, and start the handshake only after the command.
    const session = ftp.tlsSessionStore ?? (ftp.socket as TLSSocket).getSession();
    const secure = connectTls({ ...tlsOptions(endpoint.access), socket, session });
    this.dataSecured = new Promise((resolve) => secure.once('secureConnect', resolve));
    secure.on('session', (ticket) => (ftp.tlsSessionStore = ticket));
    return secure.once('secureConnect', () => {
      try {
        if (!secure.isSessionReused()) endpoint.checkPin('ftps', secure.getPeerCertificate().fingerprint256);
      } catch (error) {
        ftp.closeWithError(error as CameraError);
      }
    });
  }
}
