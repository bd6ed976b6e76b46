import { createReadStream, rmSync, type PathLike } from 'node:fs';
import { hostname } from 'node:os';
import { createTransport, type NodemailerError, type SendMailOptions } from 'nodemailer';
import { counted, reasonOf } from '../core/log.ts';
import { hideSecrets } from '../core/masking.ts';
import { bare } from '../node/system-errors.ts';
import { failureOf, Invocation, timerMs, WrongParameters, type Outcome } from './invocation.ts';
import { filesAt, oneFile, readText, type LocalFile } from './local-files.ts';
import { logToSystem } from './logger.ts';

const MIME_TYPES: Record<string, string> = {
  1: 'application/octet-stream',
  2: 'image/jpeg',
  3: 'text/plain',
};

export interface MailOrder {
  /** The server, then its backup. */
  hosts: string[];
  port: number;
  user: string | undefined;
  password: string | undefined;
  timeoutMs: number;
  from: string;
  to: string[];
  subject: string;
  subjectFile: string | undefined;
  bodyFile: string | undefined;
  files: string[];
  folders: string[];
  mimeType: string | undefined;
  attachmentsPerMail: number;
  deletes: boolean;
  logsErrors: boolean;
}

export function mailOrder(call: Invocation): MailOrder {
  return {
    hosts: [call.value('-S') ?? 'localhost', ...call.every('-B')],
    port: Number(call.value('-P') ?? 25),
    user: call.value('-U'),
    password: call.value('-p'),
    timeoutMs: timerMs(call.value('-T') ?? 30),
    from: call.value('-f') ?? `camfleet-edge@${hostname()}`,
    to: call.operands('recipients'),
    subject: call.value('-s') ?? '',
    subjectFile: call.value('-u'),
    bodyFile: call.value('-b'),
    files: call.every('-a'),
    folders: call.every('-d'),
    mimeType: MIME_TYPES[call.value('-M') ?? ''],
    attachmentsPerMail: Number(call.value('-A') ?? Infinity),
    deletes: call.values('-D') !== undefined,
    logsErrors: call.values('-L') !== undefined,
  };
}

/** Guide §5.2. */
export async function smtpclient(args: string[]): Promise<Outcome> {
  const order = mailOrder(new Invocation('smtpclient', args));
  try {
    return await send(order);
  } catch (error) {
    const { code, message = '' } = failureOf(error);
    const logged =
      order.logsErrors && (await logToSystem(['-t', 'smtpclient', '-p', 'error', '--', message]));
    return logged ? { code } : { code, message };
  }
}

async function send(order: MailOrder): Promise<Outcome> {
  const { from, to, subjectFile, bodyFile } = order;
  if ([from, ...to].some((address) => /\p{Cc}|^\s*$/u.test(address)))
    throw new WrongParameters('An address is empty or has a line break.');
  if (order.hosts.includes('')) throw new WrongParameters("The server's name is empty.");
  const files = [...order.files.map(oneFile), ...order.folders.flatMap(filesAt)];
  const fileText = (path: string): Promise<string> => readText(createReadStream(path), path);
  const subject = subjectFile ? (await fileText(subjectFile)).trim().replace(/[\r\n].*/s, '') : order.subject;
  const text = await (bodyFile ? fileText(bodyFile) : readText(process.stdin, 'standard input'));

  const batches: LocalFile[][] = [];
  do batches.push(files.splice(0, order.attachmentsPerMail));
  while (files.length > 0);

  const hosts = [...order.hosts];
  for (const [index, batch] of batches.entries()) {
    const mail = (): SendMailOptions => ({
      from,
      to,
      subject,
      // Without any text, a lone attachment would become the body.
      text: text || '\n',
      attachments: batch.map(({ path, name }) => ({
        filename: name,
        content: createReadStream(path),
        contentType: order.mimeType,
        contentTransferEncoding: 'base64',
      })),
    });
    await deliver(order, hosts, mail).catch((error: unknown) => {
      const which = batches.length > 1 ? `Mail ${index + 1} of ${batches.length}: ` : '';
      throw new Error(which + hideSecrets(reasonOf(error), [order.password]), { cause: error });
    });
    const later = new Set(batches.slice(index + 1).flatMap((rest) => rest.map(({ path }) => String(path))));
    if (order.deletes) remove(batch.map(({ path }) => path).filter((path) => !later.has(String(path))));
  }
  if (order.deletes) remove([subjectFile, bodyFile].filter((path) => path !== undefined));
  return { code: 0, message: `Sent ${counted(batches.length, 'mail')} through ${hosts[0] ?? ''}.` };
}

/** A host that is unavailable leaves the list, so that the next mail does not wait for it again. */
async function deliver(order: MailOrder, hosts: string[], mail: () => SendMailOptions): Promise<void> {
  const failures: string[] = [];
  for (let host = hosts[0]; host !== undefined; hosts.shift(), host = hosts[0]) {
    let rejected: string[];
    try {
      rejected = await offer(order, host, mail());
    } catch (error) {
      failures.push(`Cannot send through ${host} port ${order.port}: ${reasonOf(error)}`);
      const { responseCode = 0, command } = error as NodemailerError;
      if (responseCode >= 500 && command !== 'CONN') break;
      continue;
    }
    if (rejected.length === 0) return;
    throw new Error(`${host} refused ${rejected.join(', ')}, and took the mail for the other recipients.`);
  }
  throw new Error(failures.join('\n'));
}

/** Returns the recipients that were refused. */
async function offer(order: MailOrder, host: string, mail: SendMailOptions): Promise<string[]> {
  const { port, user, password = '', timeoutMs } = order;
  const secure = port === 465;
  const verifies = secure || process.env.CAMFLEET_EDGE_SMTP_TLS === 'verify';
  const transport = createTransport({
    host,
    port,
    secure,
    requireTLS: verifies,
    // Where a mail may go in clear, an unknown certificate is no reason to hold it back.
    tls: { rejectUnauthorized: verifies },
    auth: user ? { user, pass: password } : undefined,
    dnsTimeout: timeoutMs,
    connectionTimeout: timeoutMs,
    greetingTimeout: timeoutMs,
    socketTimeout: timeoutMs,
    disableFileAccess: true,
    disableUrlAccess: true,
  });
  return (await transport.sendMail(mail)).rejected;
}

function remove(paths: PathLike[]): void {
  for (const path of paths) {
    // As in `-b /dev/null`.
    if (/^\/(dev\/(?!shm\/)|proc\/self\/)/.test(String(path))) continue;
    try {
      rmSync(path, { force: true });
    } catch (error) {
      const message = `The mail was sent, but ${String(path)} cannot be deleted: ${bare(error).message}.`;
      throw new Error(message, { cause: error });
    }
  }
}
