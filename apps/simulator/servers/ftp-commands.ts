import { isIPv4 } from 'node:net';
import { posix } from 'node:path';
import type { SecureContext } from 'node:tls';
import type { FileEntry } from '../device/disk.ts';
import type { Fault } from '../options.ts';
import type { Quirk } from '../quirks.ts';
import { FileError, FileOperations, listingLine } from './file-operations.ts';
import { DataConnection, PassivePort } from './ftp-data.ts';
import type { ServedCamera } from './served-camera.ts';

const MISSING_WITH: Record<string, Quirk[]> = {
  STRU: ['strict-commands'],
  EPSV: ['no-epsv', 'active-only'],
  PASV: ['no-pasv', 'active-only'],
  FEAT: ['no-feat'],
  MLSD: ['no-mlsd'],
  SIZE: ['no-size'],
  RNFR: ['no-rename'],
  RNTO: ['no-rename'],
  SITE: ['no-chmod'],
};
const FEATURES = { EPSV: 'EPSV', MLSD: 'MLST type*;size*;', SIZE: 'SIZE', OPTS: 'UTF8' };
const UNKNOWN = '500 Unknown command';

/** The commands of one FTP connection, apart from its login. Each returns its final reply. */
export class FtpCommands {
  private readonly files: FileOperations;
  private readonly quirks: ReadonlySet<Quirk>;
  private folder = '/';
  private renaming: string | undefined;
  private data: DataConnection | undefined;
  private readonly passivePort = new PassivePort();
  private dataTls: SecureContext | null = null;

  constructor(
    private readonly camera: ServedCamera,
    private readonly peer: string,
    private readonly say: (reply: string) => void,
  ) {
    this.files = new FileOperations(camera.device);
    this.quirks = camera.device.profile.quirks;
  }

  async run(verb: string, argument: string, fault: Fault | undefined): Promise<string> {
    if (this.lacks(verb)) return UNKNOWN;
    try {
      if (fault === 'disk-full' && (verb === 'MKD' || verb === 'RNTO')) throw new FileError('ENOSPC');
      const path = posix.resolve(this.folder, argument);
      return this.fileCommand(verb, argument, path) ?? (await this.dataCommand(verb, argument, path, fault));
    } catch (error) {
      if (!(error instanceof FileError)) return '425 Cannot use the data connection';
      if (error.code === 'ENOSPC') return `452 ${error.message}`;
      return this.quirks.has('terse-errors') ? '550 Error' : `550 ${argument}: ${error.message}`;
    }
  }

  close(): void {
    this.closeData();
    this.passivePort.server.close();
  }

  private closeData(): void {
    this.data?.close();
    this.data = undefined;
  }

  private lacks(verb: string): boolean {
    return MISSING_WITH[verb]?.some((quirk) => this.quirks.has(quirk)) ?? false;
  }

  private fileCommand(verb: string, argument: string, path: string): string | undefined {
    const { files, renaming } = this;
    this.renaming = undefined;
    switch (verb) {
      case 'NOOP':
      case 'TYPE':
      case 'MODE':
      case 'STRU':
      case 'OPTS':
      case 'PBSZ':
        return '200 OK';
      case 'PROT':
        this.dataTls = argument.toUpperCase() === 'P' ? this.camera.keys.tls() : null;
        return '200 OK';
      case 'SYST':
        return '215 UNIX Type: L8';
      case 'FEAT': {
        const features = Object.entries(FEATURES).filter(([command]) => !this.lacks(command));
        return ['211-Features:', ...features.map(([, line]) => ` ${line}`), '211 End'].join('\r\n');
      }
      case 'PWD':
        return `257 "${this.folder.replaceAll('"', '""')}"`;
      case 'CDUP':
        return this.fileCommand('CWD', '..', posix.dirname(this.folder));
      case 'CWD':
        files.requireFolder(path);
        this.folder = path;
        return '250 OK';
      case 'SIZE':
        return `213 ${files.requireFile(path).size}`;
      case 'DELE':
        files.remove(path);
        return '250 OK';
      case 'MKD':
        files.makeDir(path);
        return '257 Created';
      case 'RMD':
        files.removeDir(path);
        return '250 OK';
      case 'RNFR':
        files.stat(path);
        this.renaming = path;
        return '350 Send RNTO';
      case 'RNTO':
        if (renaming === undefined) return '503 Send RNFR first';
        files.rename(renaming, path);
        return '250 OK';
      case 'SITE': {
        const [, mode, name] = /^CHMOD ([0-7]{3,4}) (.+)$/i.exec(argument) ?? [];
        if (!mode || !name) return UNKNOWN;
        files.chmod(posix.resolve(this.folder, name), parseInt(mode, 8));
        return '200 OK';
      }
      default:
        return undefined;
    }
  }

  private async dataCommand(verb: string, argument: string, path: string, fault?: Fault): Promise<string> {
    const { host } = this.camera.device.profile;
    switch (verb) {
      case 'EPSV':
        return `229 Entering Extended Passive Mode (|||${await this.newData().listen(this.passivePort, host)}|)`;
      case 'PASV': {
        if (!isIPv4(host)) return '522 Use EPSV';
        const port = await this.newData().listen(this.passivePort, host);
        const address = this.quirks.has('pasv-wrong-address') ? '127.255.255.254' : host;
        return `227 Entering Passive Mode (${[...address.split('.'), port >> 8, port & 0xff].join(',')})`;
      }
      case 'PORT': {
        const numbers = argument.split(',').map(Number);
        const [high = 0, low = 0] = numbers.splice(4);
        if (numbers.join('.') !== this.peer || high < 4) return '501 Only your own address, above port 1023';
        this.newData().aimAt(this.peer, high * 256 + low);
        return '200 OK';
      }
      case 'LIST':
      case 'NLST':
      case 'MLSD':
        return this.download(Buffer.from(this.listing(verb, argument)));
      case 'RETR':
        return this.download(this.files.read(path));
      case 'STOR':
        return this.upload(path, fault);
      default:
        return UNKNOWN;
    }
  }

  private listing(verb: string, argument: string): string {
    const [, flags = '', name = ''] = /^(-\w+ ?)?(.*)$/s.exec(argument) ?? [];
    if (flags && this.quirks.has('list-a-empty')) return '';
    const path = this.quirks.has('list-ignores-path') ? this.folder : posix.resolve(this.folder, name);
    const line = (entry: FileEntry): string => {
      if (verb === 'MLSD') return `type=${entry.isFile ? 'file' : 'dir'};size=${entry.size}; ${entry.name}`;
      return verb === 'NLST' ? entry.name : listingLine(entry);
    };
    return (this.files.stat(path).isFile ? [this.files.stat(path)] : this.files.list(path))
      .filter((entry) => !entry.name.startsWith('.') || flags.includes('a') || verb === 'MLSD')
      .map((entry) => `${line(entry)}\r\n`)
      .join('');
  }

  private download(bytes: Buffer): Promise<string> {
    return this.transfer((data) => data.send(bytes, this.dataTls));
  }

  private upload(path: string, fault?: Fault): Promise<string> {
    // Like a real server, it empties the file before the first byte arrives.
    if (this.data) this.files.write(path, Buffer.alloc(0));
    return this.transfer(async (data) => {
      const bytes = await data.receive(this.dataTls);
      const cutShort = fault === 'cut-before' || fault === 'disk-full';
      this.files.write(path, cutShort ? bytes.subarray(0, bytes.length >> 1) : bytes);
      if (fault === 'disk-full') throw new FileError('ENOSPC');
    });
  }

  private async transfer(move: (data: DataConnection) => Promise<void>): Promise<string> {
    if (!this.data) return '425 Send PASV or PORT first';
    try {
      this.say('150 Opening the data connection');
      await move(this.data);
      return '226 Transfer complete';
    } finally {
      this.closeData();
    }
  }

  private newData(): DataConnection {
    this.closeData();
    return (this.data = new DataConnection());
  }
}
