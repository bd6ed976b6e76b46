import { createHash, randomBytes } from 'node:crypto';
import { request, type OutgoingHttpHeaders } from 'node:http';
import { isIPv6 } from 'node:net';
import { Readable } from 'node:stream';
import { chooseChallenge, HttpLogin, type Hash } from '#http-auth';

const SILENCE_MS = 30_000;
const KEPT_REPLY_BYTES = 4096;

export interface Peer {
  host: string;
  port: number;
  username: string;
  password: string;
}

export interface Payload {
  type: string;
  length: number;
  /** Called again if the server asks for another kind of login. */
  bytes(): Iterable<Buffer> | AsyncIterable<Buffer>;
}

export interface Reply {
  status: number;
  statusText: string;
  challenge: string | undefined;
  /** Its beginning. */
  body: Buffer;
}

/** Posts to one address, through a proxy if there is one. */
export class HttpExchange {
  private readonly login: HttpLogin;
  private readonly proxyLogin: HttpLogin | undefined;

  constructor(
    private readonly server: Peer,
    private readonly target: string,
    private readonly proxy: Peer | undefined,
  ) {
    this.login = basicLogin(server);
    this.proxyLogin = proxy && basicLogin(proxy);
  }

  async post(payload: Payload): Promise<Reply> {
    const reply = await this.send(payload);
    const challenge = reply.status === 401 ? chooseChallenge(reply.challenge ?? '') : null;
    if (challenge?.scheme !== 'digest') return reply;
    this.login.challenged(challenge);
    return this.send(payload);
  }

  private send(payload: Payload): Promise<Reply> {
    const { server, proxy, target } = this;
    const authority = `${isIPv6(server.host) ? `[${server.host}]` : server.host}:${server.port}`;
    const headers: OutgoingHttpHeaders = {
      host: authority.replace(/:80$/, ''),
      'user-agent': 'camfleet-edge',
      'content-type': payload.type,
      'content-length': payload.length,
    };
    if (server.username) headers.authorization = this.login.header('POST', target);
    if (proxy?.username) headers['proxy-authorization'] = this.proxyLogin?.header('POST', target);
    const { host, port } = proxy ?? server;
    const path = proxy ? `http://${authority}${target}` : target;

    return new Promise((resolve, reject) => {
      const options = { method: 'POST', host, port, path, headers, timeout: SILENCE_MS };
      const outgoing = request(options, (response) => {
        let body = Buffer.alloc(0);
        const finish = (): void => {
          const { statusCode: status = 0, statusMessage: statusText = '' } = response;
          resolve({ status, statusText, challenge: response.headers['www-authenticate'], body });
          outgoing.destroy();
        };
        // The status decides, even if the server hangs up on a body that it has refused.
        outgoing.off('error', reject).on('error', finish);
        response.on('close', finish).on('error', finish);
        response.on('data', (piece: Buffer) => {
          body = Buffer.concat([body, piece]).subarray(0, KEPT_REPLY_BYTES);
          if (body.length === KEPT_REPLY_BYTES) finish();
        });
      });
      outgoing.on('error', reject).on('timeout', () => outgoing.destroy(new Error('no answer in time')));
      Readable.from(payload.bytes())
        .on('error', (error) => outgoing.destroy(error))
        .pipe(outgoing);
    });
  }
}

/** Basic is sent unasked, as the guide's `curl` does, so that an upload travels once. */
function basicLogin(peer: Peer): HttpLogin {
  const hash: Hash = (algorithm, bytes) => createHash(algorithm).update(bytes).digest('hex');
  return new HttpLogin(peer, { hash, cnonce: () => randomBytes(8).toString('hex') }, { scheme: 'basic' });
}
