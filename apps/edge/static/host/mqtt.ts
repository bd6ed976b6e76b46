import './node-globals.ts';
import { Buffer } from 'buffer';
import clientModule from 'mqtt/lib/client';
import { Duplex } from 'readable-stream';
import { joinBytes } from '../../core/bytes.ts';
import { parseAddress } from '../../core/device/address.ts';
import type { Connection } from '../../core/device/system.ts';
import type { ConnectMqtt } from '../../core/host.ts';
import { reasonOf } from '../../core/log.ts';
import { Dial } from './dial.ts';
import { native } from './native.ts';
import { upgradeToWebSocket } from './web-socket.ts';

const MqttClient = clientModule.default;

// The port of Buffer converts text through an array of numbers, which takes 16 bytes for each one.
const portedToString = Reflect.get(Buffer.prototype, 'toString') as (...args: unknown[]) => string;
Reflect.set(Buffer.prototype, 'toString', function (this: Uint8Array, ...args: unknown[]): string {
  return args.length === 0 ? native.decode(this) : portedToString.apply(this, args);
});

/** The client reports only errors that have a code. */
const coded = (error: unknown): Error => Object.assign(new Error(reasonOf(error)), { code: 'ECONNECTION' });

function streamTo(url: string, ca: string | undefined): Duplex {
  const address = parseAddress(url);
  if (!address) throw new Error('its address is not a URL');
  const dial = new Dial();
  const opened: Promise<Connection> = dial
    .open(address, ca)
    .then((socket) => (address.scheme.startsWith('ws') ? upgradeToWebSocket(socket, address) : socket));
  const fail = (error: unknown): void => void stream.destroy(coded(error));
  const stream: Duplex = new Duplex({
    read() {
      opened
        .then((connection) => connection.read())
        .then((bytes) =>
          bytes ? stream.push(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)) : stream.destroy(),
        )
        .catch(fail);
    },
    writev(pieces, done) {
      const bytes = joinBytes(Array.from(pieces, ({ chunk }) => chunk as Uint8Array));
      opened.then((connection) => connection.write(bytes)).then(() => done(), fail);
    },
    final(done) {
      done();
      stream.destroy();
    },
    destroy(error, done) {
      dial.close();
      done(error);
    },
  });
  return stream;
}

export const connectMqtt: ConnectMqtt = (url, options) => {
  const stream = streamTo(url, options.ca);
  const client = new MqttClient(() => stream as never, options);
  const publish = client.publish.bind(client);
  return Object.assign(client, {
    publish: (topic: string, payload: string, settings: { qos: 1; retain: boolean }, done: () => void) =>
      publish(topic, Buffer.from(native.encode(payload)), settings, done),
  });
};
