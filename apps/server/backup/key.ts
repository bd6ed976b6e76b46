import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type pg from 'pg';
import { decodeText } from '#task-file';
import {
  CURRENT_KEY_SETTING,
  DataFolder,
  idOf,
  KEY_FILE,
  NEXT_KEY_FILE,
  type Config,
} from '../platform/index.ts';
import type { Manifest } from './manifest.ts';

const VARIABLE = 'CAMFLEET_SECRET_KEY';

export interface HeldKey {
  key: string;
  /** A file or a variable, for messages. */
  place: string;
}

export function opens({ key }: HeldKey, keyId: string | null): boolean {
  return keyId === null || idOf(key) === keyId;
}

export async function sealingKeyId(client: pg.ClientBase): Promise<string | null> {
  const { rows } = await client.query<{ value: string }>('SELECT value FROM "Setting" WHERE key = $1', [
    CURRENT_KEY_SETTING,
  ]);
  return rows[0]?.value ?? null;
}

/**
 * The key that a server with these settings would use for a database with that key id: its own, or the next
 * one if a rotation has got that far. If neither fits, its own.
 */
export function serversKey({ settings }: Config, keyId: string | null): HeldKey | null {
  const { secretKey, nextSecretKey, dataDir } = settings;
  const at = (key: string | undefined, place: string): HeldKey | null => (key ? { key, place } : null);
  const inFile = (name: string): HeldKey | null =>
    secretKey ? null : at(DataFolder.inspect(dataDir).read(name) ?? undefined, join(dataDir, name));
  const own = at(secretKey, VARIABLE) ?? inFile(KEY_FILE);
  if (!own) return null;
  const held = [own, at(nextSecretKey, 'CAMFLEET_NEXT_SECRET_KEY'), inFile(NEXT_KEY_FILE)];
  return held.find((key) => key && opens(key, keyId)) ?? own;
}

export function readKeyFile(path: string): HeldKey {
  const key = decodeText(readFileSync(path)).text.trim();
  if (!/^[0-9a-f]{64}$/i.test(key)) throw new Error(`${path} is not a key: expected 64 hexadecimal digits.`);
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
