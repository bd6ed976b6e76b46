import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { answerCgi, type CgiReply } from './cgi-commands.ts';
import { HttpLogin } from './http-login.ts';
import { takeTime, type ServedCamera } from './served-camera.ts';

const MAX_FORM_BYTES = 64 * 1024;
const IDLE_MS = 300_000;

const owners = new WeakMap<Socket, { camera: ServedCamera; login: HttpLogin }>();

/** One parser serves the whole fleet: it never listens, and is handed each camera's connections. */
const parser = createServer((request, response) => {
  const owner = owners.get(request.socket);
  if (owner) respond(owner.camera, owner.login, request, response).catch(() => request.socket.destroy());
});

/** Returns what takes each connection to the camera's web port. */
export function httpServer(camera: ServedCamera): (socket: Socket) => void {
  const owner = { camera, login: new HttpLogin(camera) };
  return (plain) => {
    const socket = camera.device.profile.https
      ? new TLSSocket(plain, { isServer: true, secureContext: camera.keys.tls() })
      : plain;
    socket.on('error', () => undefined).setTimeout(IDLE_MS);
    owners.set(socket, owner);
    parser.emit('connection', socket);
  };
}

async function respond(
  camera: ServedCamera,
  login: HttpLogin,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { method = 'GET', url = '/', socket } = request;
  const send = ({ status, body, type = 'text/plain' }: CgiReply): void => {
    const headers = { 'Content-Type': type, 'Content-Length': Buffer.byteLength(body), Connection: 'close' };
    response.writeHead(status, headers).end(body);
  };

  let form = '';
  for await (const chunk of request.setEncoding('utf8') as AsyncIterable<string>) {
    form += chunk;
    if (form.length > MAX_FORM_BYTES) {
      send({ status: 413, body: 'Request Entity Too Large\n' });
      return;
    }
  }
  await takeTime(camera);
  if (socket.destroyed) return;
  if (!login.accepts(request)) {
    response.setHeader('WWW-Authenticate', login.challenge());
    send({ status: 401, body: 'Unauthorized\n' });
    return;
  }
  const fault = camera.fault({ protocol: 'http', verb: method, argument: url });
  if (fault === 'hang') return;
  const reply = fault === 'cut-before' ? null : await answerCgi(camera, url, form);
  if (reply && fault !== 'cut-after') send(reply);
  else socket.destroy();
}
