import { promisify } from 'node:util';
import { deflateRaw, inflateRaw } from 'node:zlib';
import type { Received } from './fair-buffer.ts';

/** A camera's id, the time of receipt and the payload's length. */
const [ID_BYTES, TIME_BYTES, LENGTH_BYTES] = [36, 8, 4];
const HEAD_BYTES = ID_BYTES + TIME_BYTES + LENGTH_BYTES;
const ZLIB = { level: 1, chunkSize: 256 * 1024 };

/** Many messages as one compressed block. A queue stores that far faster than the same as structured data. */
export function pack(messages: readonly Received[]): Promise<Buffer> {
  const parts = messages.flatMap(({ cameraId, receivedMs, payload }) => {
    const head = Buffer.allocUnsafe(HEAD_BYTES).fill(cameraId, 0, ID_BYTES, 'latin1');
    head.writeDoubleBE(receivedMs, ID_BYTES);
    head.writeUInt32BE(payload.length, ID_BYTES + TIME_BYTES);
    return [head, payload];
  });
  return promisify(deflateRaw)(Buffer.concat(parts), ZLIB);
}

export async function unpack(packed: Buffer): Promise<Received[]> {
  const bytes = await promisify(inflateRaw)(packed, ZLIB);
  const messages: Received[] = [];
  for (let at = 0; at < bytes.length;) {
    const end = at + HEAD_BYTES + bytes.readUInt32BE(at + ID_BYTES + TIME_BYTES);
    messages.push({
      cameraId: bytes.toString('latin1', at, at + ID_BYTES),
      receivedMs: bytes.readDoubleBE(at + ID_BYTES),
      payload: bytes.subarray(at + HEAD_BYTES, end),
    });
    at = end;
  }
  return messages;
}
