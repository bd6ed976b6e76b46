import { createReadStream } from 'node:fs';
import { isIP, Socket, type TcpSocketConnectOpts } from 'node:net';
import { networkInterfaces } from 'node:os';
import { Client, FTPError } from 'basic-ftp';
import { counted, reasonOf } from '../core/log.ts';
import { hideSecrets } from '../core/masking.ts';
import { bare } from '../node/system-errors.ts';
import { Invocation, timerMs, WrongParameters, type Outcome } from './invocation.ts';
import { filesAt, type LocalFile } from './local-files.ts';

export interface FtpOrder {
  host: string;
  port: number;
  user: string;
  password: string;
  timeoutMs: number;
  ownAddress: string | undefined;
  remoteFolder: string;
  source: string;
}

export function ftpOrder(call: Invocation): FtpOrder {
  return {
    host: call.operand('server_address'),
    port: Number(call.value('-P') ?? 21),
    user: call.value('-u') ?? 'anonymous',
    password: call.value('-p') ?? '',
    timeoutMs: timerMs(call.value('-t') ?? 30),
    ownAddress: call.value('-a'),
    remoteFolder: call.operand('upload_folder'),
    source: call.operand('source_folder'),
  };
}

/** Guide §5.1. */
export async function ftpmput(args: string[]): Promise<Outcome> {
  const order = ftpOrder(new Invocation('ftpmput', args));
  const { host, port, user, password, remoteFolder } = order;
  if (host === '') throw new WrongParameters('The server_address is empty.');
  if (/[\r\n]/.test(user + password + remoteFolder))
    throw new WrongParameters('FTP cannot carry a line break in a login or a folder.');
  const files = filesAt(order.source);
  if (files.length === 0) return { code: 0, message: `${order.source} holds no file to upload.` };

  const client = new Client(order.timeoutMs, { allowSeparateTransferHost: false });
  connectFrom(client, order.ownAddress);
  const step = <T>(what: string, work: Promise<T>): Promise<T> =>
    work.catch((error: unknown) => {
      throw new Error(`Cannot ${what}: ${hideSecrets(bare(error).message.trim(), [password])}`, {
        cause: error,
      });
    });
  const failures: string[] = [];
  let sent = 0;
  try {
    // Not `access()`: small servers refuse the commands that it adds.
    await step(`connect to ${host} port ${port}`, client.connect(host, port));
    await step(`log in to ${host} as ${user}`, client.login(user, password || 'camfleet-edge@'));
    await step('switch to binary mode', client.send('TYPE I'));
    if (files.some(({ name }) => /[^ -~]/.test(name + remoteFolder)))
      await step('switch to UTF-8', client.sendIgnoringError('OPTS UTF8 ON'));
    await step(`enter or create the folder ${remoteFolder}`, enter(client, remoteFolder));
    for (const file of files) {
      await step(`upload ${file.name}`, upload(client, file)).then(
        () => sent++,
        (error: unknown) => failures.push(reasonOf(error)),
      );
      if (client.closed) break;
    }
  } finally {
    client.close();
  }
  if (sent === files.length) return { code: 0, message: `Uploaded ${counted(sent, 'file')} to ${host}.` };
  const summary = `Uploaded ${sent} of ${counted(files.length, 'file')} to ${host}.`;
  return { code: 1, message: [summary, ...failures].join('\n') };
}

async function upload(client: Client, { path, name }: LocalFile): Promise<void> {
  if (/[\r\n]/.test(name)) throw new Error('FTP cannot carry a line break in a name');
  await client.uploadFrom(createReadStream(path), name);
}

async function enter(client: Client, folder: string): Promise<void> {
  if (folder === '' || folder === '.') return;
  await client.cd(folder).catch((error: unknown) => {
    if (!(error instanceof FTPError)) throw error;
    return client.ensureDir(folder);
  });
}

/** A template may name the address of another camera, so one that this device lacks is passed over. */
function connectFrom(client: Client, localAddress: string | undefined): void {
  if (localAddress === undefined || !isIP(localAddress)) return;
  const own = Object.values(networkInterfaces()).flatMap((addresses) => addresses ?? []);
  if (!localAddress.startsWith('127.') && !own.some(({ address }) => address === localAddress)) return;
  // `basic-ftp` has no option for this, but makes its control and data sockets in this one place.
  client.ftp._newSocket = () => {
    const socket = new Socket();
    const connect = socket.connect.bind(socket);
    return Object.assign(socket, {
      connect: (options: TcpSocketConnectOpts, connected?: () => void) =>
        connect({ ...options, localAddress, family: isIP(localAddress) }, connected),
    });
  };
}
