import { randomUUID } from 'node:crypto';
import { createReadStream, statSync, writeFileSync } from 'node:fs';
import { decodeText } from '#task-file';
import { counted } from '../core/log.ts';
import { hideSecrets } from '../core/masking.ts';
import { bare } from '../node/system-errors.ts';
import { HttpExchange, type Payload, type Peer } from './http-exchange.ts';
import { failureOf, Invocation, WrongParameters, type Outcome } from './invocation.ts';
import { filesAt, oneFile, type LocalFile } from './local-files.ts';

const MIME_TYPES: Record<string, string> = { Jpeg: 'image/jpeg', VideoClip: 'video/mp4', Text: 'text/plain' };

export interface HttpOrder {
  uploads: boolean;
  message: string;
  mimeType: string;
  file: string | undefined;
  folder: string;
  server: Peer;
  proxy: Peer | undefined;
  target: string;
  resultFile: string | undefined;
}

function peerOf([host = '', port, username = '', password = '']: string[] = []): Peer {
  return { host: host.replace(/^\[(.*)\]$/, '$1'), port: Number(port), username, password };
}

/** Encodes what a request line cannot carry. What the user has encoded already stays as it is. */
function requestTarget(uri: string): string {
  const encoded = uri.replace(/%(?![\da-f]{2})|[^\w%!$&'()*+,\-./:;=?@[\]~]/giu, encodeURIComponent);
  return encoded.replace(/^\/?/, '/');
}

export function httpOrder(call: Invocation): HttpOrder {
  return {
    uploads: call.value('-M') === 'UPLOAD',
    message: call.value('-m') ?? '',
    mimeType: MIME_TYPES[call.value('-t') ?? ''] ?? 'application/octet-stream',
    file: call.value('-file'),
    folder: call.value('-folder') ?? '',
    server: peerOf(call.values('-S')),
    proxy: call.values('-P') && peerOf(call.values('-P')),
    target: requestTarget(call.value('-U') ?? ''),
    resultFile: call.value('-r'),
  };
}

/** Guide §5.4. */
export async function httpclient(args: string[]): Promise<Outcome> {
  const order = httpOrder(new Invocation('httpclient', args));
  const hidden = (text: string): string => hideSecrets(text, [order.server.password, order.proxy?.password]);
  const results: string[] = [];
  const { code, message = '' } = await post(order, results).catch(failureOf);
  if (order.resultFile === undefined) return { code, message: hidden(message) };
  try {
    writeFileSync(order.resultFile, hidden(`${[...results, message].join('\n')}\n`));
    return { code, message: hidden(message) };
  } catch (error) {
    return {
      code: 1,
      message: `${hidden(message)}\nCannot write ${order.resultFile}: ${bare(error).message}.`,
    };
  }
}

async function post(order: HttpOrder, results: string[]): Promise<Outcome> {
  const { server, proxy } = order;
  if ([server, proxy ?? server].some(({ host }) => !/^[\w.:-]+$/.test(host)))
    throw new WrongParameters('A server is given by its name or address alone, without http://.');
  const exchange = new HttpExchange(server, order.target, proxy);
  const peer = `${proxy ? 'the proxy ' : ''}${(proxy ?? server).host} port ${(proxy ?? server).port}`;
  const files = !order.uploads ? [null] : order.file ? [oneFile(order.file)] : filesAt(order.folder);
  const refusals: string[] = [];
  for (const file of files) {
    const what = file?.name ?? 'the message';
    const reply = await exchange
      .post(file ? formWith(file, order.mimeType) : messageOf(order.message))
      .catch((error: unknown) => {
        throw new Error(`Cannot send ${what} to ${peer}: ${bare(error).message}.`, { cause: error });
      });
    const status = `${reply.status} ${reply.statusText}`.trim();
    const body = decodeText(reply.body).text.trim();
    results.push(`${new Date().toISOString()} ${file ? `UPLOAD ${what}` : 'POST'}: ${status}`);
    if (body) results.push(body.replace(/^/gm, '  '));
    if (reply.status >= 300) refusals.push(`The answer of ${peer} to ${what} was ${status}.`);
  }
  if (refusals.length > 0) return { code: 1, message: refusals.join('\n') };
  const sent = order.uploads ? `Uploaded ${counted(files.length, 'file')}` : 'Posted the message';
  return { code: 0, message: `${sent} to ${server.host}.` };
}

/** As `curl -d`, which the guide gives for the same job. */
function messageOf(message: string): Payload {
  const bytes = Buffer.from(message);
  return { type: 'application/x-www-form-urlencoded', length: bytes.length, bytes: () => [bytes] };
}

/** As `curl -F file=@PATH`. A log that grows meanwhile is sent as far as it went at first. */
function formWith({ path, name }: LocalFile, mimeType: string): Payload {
  const boundary = `camfleet-${randomUUID()}`;
  const filename = name.replace(/["\\\r\n]/g, encodeURIComponent);
  const head = Buffer.from(
    `--${boundary}\r\nContent-Disposition: form-data; name="file"; filename="${filename}"\r\n` +
      `Content-Type: ${mimeType}\r\n\r\n`,
  );
  const tail = Buffer.from(`\r\n--${boundary}--\r\n`);
  const { size } = statSync(path);
  return {
    type: `multipart/form-data; boundary=${boundary}`,
    length: head.length + size + tail.length,
    async *bytes() {
      yield head;
      if (size > 0) {
        const content = createReadStream(path, { end: size - 1 });
        yield* content as AsyncIterable<Buffer>;
        if (content.bytesRead < size) throw new Error('it shrank while it was being sent');
      }
      yield tail;
    },
  };
}
