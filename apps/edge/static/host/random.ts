import { native, OPEN } from './native.ts';

let source: number | undefined;
const pool = new Uint32Array(64);
let left = 0;

/** At most 256, which the kernel never cuts short. Camera kernels are older than `getrandom`. */
export function fillRandom(bytes: Uint8Array): Uint8Array {
  source ??= native.open('/dev/urandom', OPEN.read);
  if (native.read(source, bytes) !== bytes.length) throw new Error('/dev/urandom cannot be read');
  return bytes;
}

export function random(): number {
  if (left === 0) {
    fillRandom(new Uint8Array(pool.buffer));
    left = pool.length;
  }
  return (pool[--left] ?? 0) / 2 ** 32;
}
