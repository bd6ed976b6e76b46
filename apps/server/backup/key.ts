import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type pg from 'pg';
import { decodeText } from '#task-file';
import type { Config } from '../platform/config.ts';
import { DataFolder } from '../platform/data-folder.ts';
import { Secrets } from '../platform/secrets.ts';
import type { Manifest } from './manifest.ts';

export const KEY_FILE = 'secret.key';
const VARIABLE = 'CAMFLEET_SECRET_KEY';

export interface HeldKey {
  key: string;
  /** A file or a variable, for messages. */
  place: string;
}

export function opens({ key }: HeldKey, keyId: string | null): boolean {
  return keyId === null || new Secrets(Buffer.from(key, 'hex')).keyId === keyId;
}

export async function keyIdOf(client: pg.ClientBase): Promise<string | null> {
  const { rows } = await client.query<{ value: string }>(
    `SELECT value FROM "Setting" WHERE key = 'secretKeyId'`,
  );
  return rows[0]?.value ?? null;
}

/** The key that a server with these settings would start with. */
export function serversKey({ settings: { secretKey, dataDir } }: Config): HeldKey | null {
  if (secretKey !== undefined) return { key: secretKey, place: VARIABLE };
  const key = DataFolder.inspect(dataDir).read(KEY_FILE);
  return key === null ? null : { key, place: join(dataDir, KEY_FILE) };
}

export function readKeyFile(path: string): HeldKey {
  const key = decodeText(readFileSync(path)).text.trim();
  if (!/^[0-9a-f]{64}$/i.test(key)) throw new Error(`${path} is no key: expected 64 hexadecimal digits.`);
  return { key, place: path };
}

/**
 * The key to store in the data folder, or null if the server will find the right one by itself. Whichever
 * keys are at hand must all be right, and one is never replaced.
 */
export function keyToStore(
  { keyId, key }: Pick<Manifest, 'keyId' | 'key'>,
  servers: HeldKey | null,
  given: HeldKey | null,
): string | null {
  const wrong = [given, servers].find((held) => held && !opens(held, keyId));
  if (wrong) throw new Error(`${wrong.place} is not the key of this backup, which needs the key ${keyId}.`);
  if (servers) return null;
  const found = given?.key ?? key;
  if (found !== null || keyId === null) return found;
  throw new Error(
    `it does not hold the key ${keyId}, which opens its passwords. Give the old server's ${KEY_FILE} with --key-file, or set ${VARIABLE}.`,
  );
}
