import { createServer, type Socket } from 'node:net';
import { Aedes, type AuthenticateError, type Client } from 'aedes';
import { cameraTopicPrefix, MAX_MESSAGE_BYTES } from '#contracts/agent';
import { listen, listenFailure } from '../listen.ts';
import { sameSecret } from '../secrets.ts';

export const SERVER_USERNAME = 'camfleet-server';
const MAX_CONNECT_BYTES = 16 * 1024;
const SERVER_UNAVAILABLE = 3;
const NOT_AUTHORIZED = 5;

export interface EmbeddedBrokerOptions {
  host: string;
  port: number;
  /** Null for an unknown user. */
  passwordOf(username: string): Promise<string | null>;
}

export interface EmbeddedBroker {
  port: number;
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
  /** aedes buffers a packet of any size. This is how much more each client may send before one ends. */
  const allowance = new WeakMap<Client, number>();
  const renew = (client: Client): void => void allowance.set(client, 2 * MAX_MESSAGE_BYTES);

  const aedes = await Aedes.createBroker({
    maxClientsIdLength: 64,
    authenticate(client, username, password, done) {
      if (username !== client.id || !password) return done(refusal(NOT_AUTHORIZED), false);
      options.passwordOf(username).then(
        (expected) => {
          if (expected === null || !sameSecret(password.toString(), expected)) {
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
  aedes.on('ping', (_packet, client) => renew(client));
  aedes.on('ack', (_packet, client) => renew(client));
  aedes.on('client', (client) => admitted.set(client.id, client));
  aedes.on('clientDisconnect', (client) => {
    if (admitted.get(client.id) === client) admitted.delete(client.id);
  });

  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    const client = aedes.handle(socket);
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
    socket.on('data', (chunk) => {
      const left = (allowance.get(client) ?? MAX_CONNECT_BYTES) - chunk.length;
      allowance.set(client, left);
      if (left < 0) socket.destroy();
    });
  });

  const close = async (): Promise<void> => {
    server.close();
    await new Promise<void>((resolve) => aedes.close(resolve));
    for (const socket of sockets) socket.destroy();
  };
  try {
    const port = await listen(server, options.host, options.port);
    return { port, disconnect: (clientId) => admitted.get(clientId)?.close(), close };
  } catch (error) {
    await close();
    throw listenFailure(error, options.host, options.port, '--mqtt-port');
  }
}
