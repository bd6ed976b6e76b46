import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { request, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { connect, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { chooseChallenge, HttpLogin, type Challenge } from '#http-auth';
import type { CameraError } from './camera-error.ts';
import { decodeText } from './device-text.ts';
import { ADVICE, type Endpoint } from './endpoint.ts';

import { tlsOptions } from './tls-options.ts';

export interface CgiCall {
  /** Completes "trying to …". */
  action: string;
  uri: string;
  /** Makes it a POST. */
  form?: string;
  maxBytes: number;
}

interface Reply {
  status: number;
  statusLine: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

/** HTTP calls to one camera, each on a connection of its own: cameras close it after every reply. */
export class CgiSession {
  private readonly login: HttpLogin;

  constructor(private readonly endpoint: Endpoint) {
    this.login = new HttpLogin(endpoint.access, {
      hash: (algorithm, bytes) => createHash(algorithm).update(bytes).digest('hex'),
      cnonce: () => randomUUID().replaceAll('-', ''),
    });
  }

  /** The body of a successful reply. */
  call(call: CgiCall): Promise<Buffer> {
    return this.endpoint.within(call.action, async (stop) => {
      const remembered = this.login.challenge;
      let reply = await this.exchange(call, stop);
      if (reply.status === 401) {
        const challenge = this.challengeOf(reply);
        // A Digest nonce may have expired. The same Basic header again would only be one more bad login.
        if (remembered?.scheme !== 'basic' || challenge.scheme !== 'basic') {
          this.login.challenged(challenge);
          reply = await this.exchange(call, stop);
        }
      }
      if (reply.status === 401) this.login.challenged(null);
      if (reply.status < 200 || reply.status > 299) throw this.refusal(call, reply);
      return reply.body;
    });
  }

  private challengeOf({ headers }: Reply): Challenge {
    const offer = headers['www-authenticate'] ?? '';
    const challenge = chooseChallenge(offer);
    if (challenge) return challenge;
    throw this.endpoint.error('login', 'it asks for a login that is neither Basic nor Digest', {
      answer: offer,
      advice: "Choose one of those in the camera's HTTP settings.",
    });
  }

  private async exchange(call: CgiCall, stop: AbortSignal): Promise<Reply> {
    stop.throwIfAborted();
    const { endpoint } = this;
    let socket: Socket | undefined;
    const drop = (): void => void socket?.destroy(new Error('stopped'));
    stop.addEventListener('abort', drop);
    try {
      if (endpoint.protocol === 'https') {
        const secure = (socket = connectTls({ ...tlsOptions(endpoint.access), ...endpoint.destination() }));
        await once(secure, 'secureConnect');
        endpoint.checkPin('https', secure.getPeerCertificate().fingerprint256);
      } else {
        socket = connect({ ...endpoint.destination(), noDelay: true });
      }
      return await this.send(call, socket);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'ERR_INVALID_CHAR')
        throw endpoint.error('login', 'the user name holds a control character');
      if (!String(code).startsWith('HPE_')) throw endpoint.socketError(error, call.action);
      throw endpoint.error('bad-reply', 'the reply is not HTTP', {
        advice: 'Check the port, and whether the camera expects HTTPS.',
      });
    } finally {
      stop.removeEventListener('abort', drop);
      socket?.on('error', () => undefined).destroy();
    }
  }

  private async send({ action, uri, form, maxBytes }: CgiCall, socket: Socket): Promise<Reply> {
    const { endpoint, login } = this;
    const method = form === undefined ? 'GET' : 'POST';
    // Small embedded servers match header names by their usual spelling.
    const headers: Record<string, string> = { Host: endpoint.address, Connection: 'close' };
    const authorization = login.header(method, uri);
    if (authorization !== undefined) headers.Authorization = authorization;
    if (form !== undefined) {
      headers['Content-Type'] = 'application/x-www-form-urlencoded';
      headers['Content-Length'] = String(Buffer.byteLength(form));
    }
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      // CGI scripts end header lines with a bare LF. Leniency is safe, as no connection is used twice.
      request({ method, path: uri, headers, createConnection: () => socket, insecureHTTPParser: true })
        .on('response', resolve)
        .on('error', reject)
        .end(form === undefined ? undefined : Buffer.from(form));
    });

    const status = response.statusCode ?? 0;
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > maxBytes) {
        throw endpoint.error('too-large', `could not ${action}: the reply is over ${maxBytes} bytes`);
      }
      chunks.push(chunk);
    }
    const statusLine = `${status} ${response.statusMessage ?? ''}`;
    return { status, statusLine, headers: response.headers, body: Buffer.concat(chunks) };
  }

  private refusal({ action, uri }: CgiCall, { status, statusLine, headers, body }: Reply): CameraError {
    const { endpoint } = this;
    const cause = `could not ${action}`;
    if (status === 401) {
      const refused = `the login as "${endpoint.access.username}" was refused`;
      return endpoint.error('login', refused, { answer: statusLine, advice: ADVICE.login });
    }
    if (status === 403) {
      return endpoint.error('forbidden', cause, { answer: statusLine, advice: ADVICE.forbidden });
    }
    if (status === 404 || status === 501) {
      return endpoint.error('unsupported', `${cause}: there is no ${uri.replace(/\?.*/, '')}`, {
        answer: statusLine,
        advice: 'Check that this address is a VIVOTEK camera, and that its firmware has this command.',
      });
    }
    if (status >= 300 && status < 400) {
      return endpoint.error('bad-reply', `${cause}: redirects are not followed`, {
        answer: `${statusLine} ${headers.location ?? ''}`,
        advice: 'If the camera requires HTTPS, turn HTTPS on for it and give that port.',
      });
    }
    const answer = `${statusLine} ${decodeText(body).replace(/<[^<>]*>/g, ' ')}`;
    const transient = status >= 500 || status === 408 || status === 429;
    return endpoint.error('refused', cause, { answer, transient });
  }
}
