import { encodeBase64 } from '#http-auth';
import { joinBytes } from '../../core/bytes.ts';
import type { Address } from '../../core/device/address.ts';
import type { Connection } from '../../core/device/system.ts';
import { latin1, latin1Text } from './bytes.ts';
import { formatHead, hostHeader, MessageReader, statusOf } from './http-message.ts';
import { HASH, native } from './native.ts';
import { fillRandom } from './random.ts';

/** From RFC 6455. */
const ACCEPT_SUFFIX = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';
const OPCODE = { binary: 2, close: 8, ping: 9, pong: 10 };
const FINAL = 0x80;
const MASKED = 0x80;
const MAX_CONTROL_BYTES = 125;
const MAX_FRAME_BYTES = 0xffff;

function frame(opcode: number, payload: Uint8Array): Uint8Array {
  const { length } = payload;
  const size = length <= MAX_CONTROL_BYTES ? [MASKED | length] : [MASKED | 126, length >> 8, length & 0xff];
  const mask = fillRandom(new Uint8Array(4));
  const masked = payload.map((byte, index) => byte ^ (mask[index & 3] ?? 0));
  return joinBytes([Uint8Array.of(FINAL | opcode, ...size), mask, masked]);
}

/** A stream of bytes in binary frames. MQTT gives the bounds of frames no meaning, so none is held whole. */
class Frames implements Connection {
  private leftInFrame = 0;

  constructor(
    private readonly socket: Connection,
    private unread: Uint8Array,
  ) {}

  async read(): Promise<Uint8Array | null> {
    while (this.leftInFrame === 0) {
      const [first = 0, size = 0] = await this.take(2);
      const opcode = first & 0x0f;
      if (size & MASKED || (opcode >= OPCODE.close && size > MAX_CONTROL_BYTES)) {
        throw new Error('a WebSocket frame is malformed');
      }
      if (opcode === OPCODE.close) return null;
      if (opcode > OPCODE.close) {
        const payload = await this.take(size);
        if (opcode === OPCODE.ping) await this.socket.write(frame(OPCODE.pong, payload));
      } else if (size <= MAX_CONTROL_BYTES) this.leftInFrame = size;
      else
        this.leftInFrame = (await this.take(size === 126 ? 2 : 8)).reduce((sum, byte) => sum * 256 + byte, 0);
    }
    const bytes = await this.take(Math.min(this.leftInFrame, Math.max(1, this.unread.length)));
    this.leftInFrame -= bytes.length;
    return bytes;
  }

  async write(bytes: Uint8Array): Promise<void> {
    for (let start = 0; start < bytes.length; start += MAX_FRAME_BYTES) {
      await this.socket.write(frame(OPCODE.binary, bytes.subarray(start, start + MAX_FRAME_BYTES)));
    }
  }

  close(): void {
    this.socket.close();
  }

  private async take(count: number): Promise<Uint8Array> {
    while (this.unread.length < count) {
      const bytes = await this.socket.read();
      if (!bytes) throw new Error('the connection was closed');
      this.unread = joinBytes([this.unread, bytes]);
    }
    const taken = this.unread.subarray(0, count);
    this.unread = this.unread.subarray(count);
    return taken;
  }
}

export async function upgradeToWebSocket(socket: Connection, address: Address): Promise<Connection> {
  const key = encodeBase64(latin1Text(fillRandom(new Uint8Array(16))));
  await socket.write(
    formatHead(`GET ${address.path} HTTP/1.1`, {
      Host: hostHeader(address),
      Connection: 'Upgrade',
      Upgrade: 'websocket',
      'Sec-WebSocket-Key': key,
      'Sec-WebSocket-Version': '13',
      'Sec-WebSocket-Protocol': 'mqtt',
    }),
  );
  const reader = new MessageReader(socket);
  const head = await reader.head();
  const proof = encodeBase64(latin1Text(new Uint8Array(native.hash(HASH.sha1, latin1(key + ACCEPT_SUFFIX)))));
  if (statusOf(head) !== 101 || head.headers.get('sec-websocket-accept') !== proof) {
    throw new Error(`it answers ${statusOf(head)}, and opens no WebSocket`);
  }
  return new Frames(socket, latin1(reader.rest));
}
