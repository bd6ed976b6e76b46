import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import pLimit from 'p-limit';
import { tooMany } from '../platform/index.ts';

interface Cost {
  /** The base-2 logarithm of scrypt's N. */
  ln: number;
  r: number;
  p: number;
}

/** 32 MiB, three times over. */
const COST: Cost = { ln: 15, r: 8, p: 3 };
const SALT_BYTES = 16;
const HASH_BYTES = 32;
const MAX_WAITING = 32;
const STORED = /^\$scrypt\$ln=(\d+),r=(\d+),p=(\d+)\$([^$]+)\$([^$]+)$/;

/** Node has four threads for such work, and name resolution and files need them too. */
const hashing = pLimit(2);

function derive(password: string, salt: Buffer, { ln, r, p }: Cost): Promise<Buffer> {
  if (hashing.pendingCount >= MAX_WAITING) throw tooMany('Too many passwords are being checked.', 5);
  const options = { N: 2 ** ln, r, p, maxmem: 256 * r * 2 ** ln };
  return hashing(
    () =>
      new Promise<Buffer>((resolve, reject) => {
        // Keyboards differ in how they compose the same accented letter.
        scrypt(password.normalize('NFKC'), salt, HASH_BYTES, options, (error, hash) =>
          error ? reject(error) : resolve(hash),
        );
      }),
  );
}

const unpadded = (bytes: Buffer): string => bytes.toString('base64').replace(/=+$/, '');
const heading = ({ ln, r, p }: Cost): string => `$scrypt$ln=${ln},r=${r},p=${p}$`;

/** In the PHC string format, which names the cost, so that it can be raised later. */
export async function hashPassword(password: string, cost = COST): Promise<string> {
  const salt = randomBytes(SALT_BYTES);
  return `${heading(cost)}${unpadded(salt)}$${unpadded(await derive(password, salt, cost))}`;
}

/** Takes as long without a hash as with one, so that its duration does not tell which users exist. */
export async function passwordMatches(password: string, stored: string | undefined): Promise<boolean> {
  const [, ln, r, p, salt, hash] = STORED.exec(stored ?? '') ?? [];
  if (salt === undefined || hash === undefined) {
    await hashPassword(password);
    return false;
  }
  const cost = { ln: Number(ln), r: Number(r), p: Number(p) };
  const [given, expected] = [
    await derive(password, Buffer.from(salt, 'base64'), cost),
    Buffer.from(hash, 'base64'),
  ];
  return given.length === expected.length && timingSafeEqual(given, expected);
}

export function hasCurrentCost(stored: string): boolean {
  return stored.startsWith(heading(COST));
}
