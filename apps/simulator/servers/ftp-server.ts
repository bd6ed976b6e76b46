import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import type { Fault } from '../options.ts';
import { FtpCommands } from './ftp-commands.ts';
import { takeTime, type ServedCamera } from './served-camera.ts';

const MAX_UNREAD_LENGTH = 16 * 1024;
const IDLE_MS = 300_000;
const TRANSFERS = ['LIST', 'NLST', 'MLSD', 'RETR', 'STOR'];
const BEFORE_LOGIN = ['FEAT', 'OPTS', 'SYST', 'NOOP', 'PBSZ', 'PROT'];
const TRANSFERS_IN_A_BATCH = 3;

/** One FTP control connection: its lines, its login, its faults, and the quirks that hang up. */
export class FtpControl {
  private readonly commands: FtpCommands;
  private socket: Socket;
  private unread = '';
  private busy = true;
  private user: string | undefined;
  private loggedIn = false;
  private transfers = 0;

  constructor(
    private readonly camera: ServedCamera,
    private readonly tcp: Socket,
  ) {
    this.commands = new FtpCommands(camera, tcp.remoteAddress ?? '', (reply) => this.say(reply));
    this.socket = tcp;
    tcp.on('close', () => this.commands.close());
    this.read(tcp);
    void takeTime(camera).then(() => {
      this.say(`220 ${camera.device.profile.model} FTP server ready`);
      this.busy = false;
      this.work();
    });
  }

  private read(socket: Socket): void {
    this.socket = socket.setTimeout(IDLE_MS, () => socket.destroy());
    socket.on('data', (chunk: Buffer) => {
      this.unread += chunk.toString('latin1');
      if (this.unread.length > MAX_UNREAD_LENGTH) socket.destroy();
      else this.work();
    });
  }

  private work(): void {
    const end = this.unread.indexOf('\n');
    if (this.busy || end < 0 || this.socket.destroyed) return;
    const line = Buffer.from(this.unread.slice(0, end), 'latin1').toString().replace(/\r$/, '');
    this.unread = this.unread.slice(end + 1);
    const [verb = '', ...words] = line.split(' ');
    this.busy = true;
    this.serve(verb.toUpperCase(), words.join(' ')).then(
      (goOn) => {
        this.busy = !goOn;
        this.work();
      },
      () => this.socket.destroy(),
    );
  }

  /** Whether the connection takes more commands. */
  private async serve(verb: string, argument: string): Promise<boolean> {
    if (verb === 'QUIT') {
      this.socket.end('221 Goodbye\r\n');
      return false;
    }
    await takeTime(this.camera);
    if (this.socket.destroyed) return false;
    const fault = this.camera.fault({ protocol: 'ftp', verb, argument });
    if (fault === 'hang') return false;
    if (this.hangsUpOn(verb) || (fault === 'cut-before' && verb !== 'STOR')) return this.cut();

    const reply = await this.answer(verb, argument, fault);
    const resets = verb === 'STOR' && this.camera.device.profile.quirks.has('reset-after-transfer');
    if (fault === 'cut-before' || fault === 'cut-after' || (resets && reply.startsWith('226')))
      return this.cut();
    this.say(reply);
    if (reply.startsWith('234')) this.startTls();
    return true;
  }

  private hangsUpOn(verb: string): boolean {
    const { quirks } = this.camera.device.profile;
    if (verb === 'OPTS' && !this.loggedIn) return quirks.has('strict-commands');
    return (
      TRANSFERS.includes(verb) && ++this.transfers > TRANSFERS_IN_A_BATCH && quirks.has('closes-mid-batch')
    );
  }

  private async answer(verb: string, argument: string, fault: Fault | undefined): Promise<string> {
    const { login, device } = this.camera;
    const awaitsTls = device.profile.delivery === 'ftps' && this.socket === this.tcp;
    switch (verb) {
      case 'AUTH':
        return awaitsTls ? '234 Start TLS' : '500 Unknown command';
      case 'USER':
        if (awaitsTls) return '530 This server requires TLS';
        [this.user, this.loggedIn] = [argument, false];
        return '331 Password required';
      case 'PASS':
        this.loggedIn = this.user === login.username && argument === login.password;
        return this.loggedIn ? '230 Logged in' : '530 Login incorrect';
      default:
        if (!this.loggedIn && !BEFORE_LOGIN.includes(verb)) return '530 Log in with USER and PASS';
        return this.commands.run(verb, argument, fault);
    }
  }

  private startTls(): void {
    this.unread = '';
    this.tcp.removeAllListeners('data').setTimeout(0);
    const secure = new TLSSocket(this.tcp, { isServer: true, secureContext: this.camera.keys.tls() });
    this.read(secure.on('error', () => secure.destroy()));
  }

  private say(reply: string): void {
    if (this.socket.writable) this.socket.write(`${reply}\r\n`);
  }

  private cut(): false {
    if (this.socket === this.tcp && !this.tcp.destroyed) this.tcp.resetAndDestroy();
    else this.socket.destroy();
    return false;
  }
}
