import { createServer, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { Aedes, type AuthenticateError, type Client } from 'aedes';
import { cameraTopicPrefix, MAX_MESSAGE_BYTES } from '#contracts/agent';
import { listen, listenFailure, localUrl } from '../listen.ts';
import type { Log } from '../log.ts';
import { sameSecret } from '../secrets.ts';
import type { TlsFiles } from '../tls-files.ts';
import { spareAgentsTheRetainedScan } from './retained-scan.ts';

export const SERVER_USERNAME = 'camfleet-server';
const LOOPBACK = '127.0.0.1';
const MAX_CONNECT_BYTES = 16 * 1024;
const HANDSHAKE_DEADLINE_MS = 30_000;
const SERVER_UNAVAILABLE = 3;
const NOT_AUTHORIZED = 5;

export interface EmbeddedBrokerOptions {
  host: string;
  port: number;
  tls: TlsFiles | undefined;
  log: Log;
  /** Null for an unknown user. */
  passwordOf(username: string): Promise<string | null>;
}

export interface EmbeddedBroker {
  port: number;
  /** For the server's own client. Under TLS it is a second listener, on loopback and in clear. */
  ownUrl: string;
  disconnect(clientId: string): void;
  close(): Promise<void>;
}

function refusal(returnCode: number): AuthenticateError {
  // aedes declares its codes as an enum that does not exist at run time.
  // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment
  return Object.assign(new Error('login refused'), { returnCode });
}

/** A client's id must be its username, so none can take over another's session, and the id says who it is. */
function mayUse(client: Client, topic: string, direction: 'up/' | 'down/'): boolean {
  return client.id === SERVER_USERNAME || topic.startsWith(cameraTopicPrefix(client.id) + direction);
}

/** MQTT in the server's process. A camera writes its own `up` topics and reads its own `down` topics. */
export async function startEmbeddedBroker(options: EmbeddedBrokerOptions): Promise<EmbeddedBroker> {
  const admitted = new Map<string, Client>();
  const loggingIn = new Set<Client>();
  /** Their login was revoked while it was being checked, so the password that was read may be out of date. */
  const revoked = new WeakSet<Client>();
  /** aedes buffers a packet of any size. This is how much more each client may send before one ends. */
  const allowance = new WeakMap<Client, number>();
  const renew = (client: Client): void => void allowance.set(client, 2 * MAX_MESSAGE_BYTES);

  const aedes = await Aedes.createBroker({
    maxClientsIdLength: 64,
    authenticate(client, username, password, done) {
      if (username !== client.id || !password) return done(refusal(NOT_AUTHORIZED), false);
      loggingIn.add(client);
      options.passwordOf(username).then(
        (expected) => {
          if (expected === null || revoked.has(client) || !sameSecret(password.toString(), expected)) {
            return done(refusal(NOT_AUTHORIZED), false);
          }
          renew(client);
          done(null, true);
        },
        () => done(refusal(SERVER_UNAVAILABLE), false),
      );
    },
    authorizePublish(client, packet, done) {
      if (!client || !mayUse(client, packet.topic, 'up/')) return done(new Error('not its topic'));
      renew(client);
      // Anything else that is retained would stay in memory for good.
      packet.retain &&= packet.topic === `${cameraTopicPrefix(client.id)}up/status`;
      done(null);
    },
    authorizeSubscribe(client, subscription, done) {
      done(null, mayUse(client, subscription.topic, 'down/') ? subscription : null);
    },
  });
  spareAgentsTheRetainedScan(aedes);
  aedes.on('ping', (_packet, client) => renew(client));
  aedes.on('ack', (_packet, client) => renew(client));
  aedes.on('client', (client) => {
    loggingIn.delete(client);
    admitted.set(client.id, client);
    if (revoked.has(client)) client.close();
  });
  aedes.on('clientDisconnect', (client) => {
    if (admitted.get(client.id) === client) admitted.delete(client.id);
  });

  const sockets = new Set<Socket>();
  const track = (socket: Socket): void => void sockets.add(socket.on('close', () => sockets.delete(socket)));
  const serve = (socket: Socket): void => {
    const client = aedes.handle(socket);
    socket.on('close', () => loggingIn.delete(client));
    socket.on('data', (chunk) => {
      const left = (allowance.get(client) ?? MAX_CONNECT_BYTES) - chunk.length;
      allowance.set(client, left);
      if (left < 0) socket.destroy();
    });
  };
  const { host, tls, log } = options;
  const plain = createServer({ noDelay: true }, serve).on('connection', track);
  const secure =
    tls &&
    createTlsServer({ ...tls.options, noDelay: true, handshakeTimeout: HANDSHAKE_DEADLINE_MS }, serve)
      .on('connection', track)
      .on('tlsClientError', (_error, socket) => socket.destroy());
  if (secure) tls.followRenewals(secure, log);

  const disconnect = (clientId: string): void => {
    for (const client of loggingIn) if (client.id === clientId) revoked.add(client);
    admitted.get(clientId)?.close();
  };
  const close = async (): Promise<void> => {
    plain.close();
    secure?.close();
    await new Promise<void>((resolve) => aedes.close(resolve));
    for (const socket of sockets) socket.destroy();
  };
  try {
    const port = await listen(secure ?? plain, host, options.port);
    const ownUrl = secure
      ? localUrl('mqtt', LOOPBACK, await listen(plain, LOOPBACK, 0))
      : localUrl('mqtt', host, port);
    return { port, ownUrl, disconnect, close };
  } catch (error) {
    await close();
    throw listenFailure(error, host, options.port, '--mqtt-port');
  }
}
