// Mail and web servers on loopback, which keep what they are sent as other people's parsers read it.
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import Busboy from '@fastify/busboy';
import { simpleParser, type ParsedMail } from 'mailparser';
import { SMTPServer } from 'smtp-server';

export const ACCOUNT = { user: 'porter', password: 'på$s w"rd:1' };

const refusal = (responseCode: number, message: string) =>
  Object.assign(new Error(message), { responseCode });

/** It offers STARTTLS with a certificate that nobody trusts, and refuses `nobody@` as a recipient. */
export async function startMailServer({ host = '127.0.0.1', port = 0 } = {}) {
  const mails: (ParsedMail & { recipients: string[]; user: unknown; secure: boolean })[] = [];
  const behaviour = { capacity: Infinity };
  const server = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: ({ username, password }, _session, done) =>
      username === ACCOUNT.user && password === ACCOUNT.password
        ? done(null, { user: username })
        : done(refusal(535, `${password} is wrong`)),
    onRcptTo: ({ address }, _session, done) =>
      done(address.startsWith('nobody@') ? refusal(550, 'No such user') : undefined),
    onData(stream, { envelope, user, secure }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      simpleParser(stream).then((mail) => {
        if (mails.length >= behaviour.capacity) return done(refusal(552, 'The mailbox is full'));
        mails.push({ ...mail, recipients, user, secure });
        done();
      }, done);
    },
  });
  server.on('error', () => undefined);
  const listener = server.listen(port, host);
  await once(listener, 'listening');
  const stop = () => new Promise<void>((resolve) => server.close(resolve));
  return { port: (listener.address() as AddressInfo).port, mails, behaviour, stop };
}

export interface WebRequest {
  url: string;
  headers: IncomingMessage['headers'];
  /** `user:password`, if Basic. */
  login: string;
  text: string;
  files: { field: string; name: string; type: string; bytes: Buffer }[];
}

export async function startWebServer() {
  const requests: WebRequest[] = [];
  const server = createServer(async (request, response) => {
    const { url = '', headers } = request;
    const body = await buffer(request);
    const files: WebRequest['files'] = [];
    const type = headers['content-type'] ?? '';
    if (type.startsWith('multipart/')) {
      const parser = new Busboy({ headers: { 'content-type': type } });
      const reading: Promise<unknown>[] = [];
      parser.on('file', (field, stream, name, _encoding, mimeType) => {
        reading.push(buffer(stream).then((bytes) => files.push({ field, name, type: mimeType, bytes })));
      });
      await once(parser.end(body), 'finish');
      await Promise.all(reading);
    }
    const login = Buffer.from(headers.authorization?.replace(/^Basic /, '') ?? '', 'base64').toString();
    requests.push({ url, headers, login, text: body.toString(), files });
    response.end('noted');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => server.close().closeAllConnections();
  return { port: (server.address() as AddressInfo).port, requests, stop };
}
