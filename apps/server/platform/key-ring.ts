import { randomBytes, randomUUID } from 'node:crypto';
import { closeSync, fsyncSync, openSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from './config.ts';
import type { DataFolder } from './data-folder.ts';
import type { Database, Transaction } from './database/database.ts';
import { keyIdOf, Secrets } from './secrets.ts';
import { readSetting, writeSetting } from './stored-settings.ts';

export const KEY_FILE = 'secret.key';
export const NEXT_KEY_FILE = 'secret.key.next';
export const CURRENT_KEY_SETTING = 'secretKeyId';
const RETIRED = 'retiredKeys';
const LABEL = 'camfleet keys';

type KeySettings = Pick<Config['settings'], 'secretKey' | 'nextSecretKey'>;

export const idOf = (key: string): string => keyIdOf(Buffer.from(key, 'hex'));

/**
 * The keys that this process holds. The database names the one that seals, and keeps the earlier ones sealed
 * with it. So that one key opens everything at every moment, however far a rotation has come.
 */
export class KeyRing {
  readonly secrets: Secrets;
  private readonly name = randomUUID().slice(0, 8);
  private retired: string[] = [];

  private constructor(
    private readonly settings: KeySettings,
    private readonly folder: DataFolder,
    private readonly db: Database,
    private current: string,
    /** This process's keys, by id. */
    private readonly held: Map<string, string>,
  ) {
    this.secrets = new Secrets(Buffer.from(current, 'hex'));
    for (const key of held.values()) this.secrets.hold(Buffer.from(key, 'hex'));
  }

  /** Takes the configured key or the data folder's, and makes one only for a database that has none yet. */
  static async load(settings: KeySettings, folder: DataFolder, db: Database): Promise<KeyRing> {
    const cure = `Put it at ${join(folder.path, KEY_FILE)}, or give it in CAMFLEET_SECRET_KEY.`;
    const wanted = await readSetting(db, CURRENT_KEY_SETTING);
    let key = settings.secretKey ?? folder.read(KEY_FILE);
    if (key === null) {
      if (wanted)
        throw new Error(`The key ${wanted}, which encrypts this database's passwords, is missing. ${cure}`);
      key = makeKey(folder, KEY_FILE);
    }
    if (!/^[0-9a-f]{64}$/i.test(key))
      throw new Error(`${KEY_FILE} is not a key: expected 64 hexadecimal digits. ${cure}`);
    const next = [settings.nextSecretKey, settings.secretKey ? null : folder.read(NEXT_KEY_FILE)];
    const keys = [key, ...next.flatMap((one) => one ?? [])];
    await db.setting.createMany({
      data: { key: CURRENT_KEY_SETTING, value: idOf(key) },
      skipDuplicates: true,
    });

    const ring = new KeyRing(settings, folder, db, key, new Map(keys.map((one) => [idOf(one), one])));
    const lacking = await ring.follow();
    if (lacking) {
      throw new Error(
        `This is not the key that encrypts this database's passwords: that is the key ${lacking}. ${cure}`,
      );
    }
    return ring;
  }

  get source(): 'folder' | 'variable' {
    return this.settings.secretKey === undefined ? 'folder' : 'variable';
  }

  /** A key that this process holds, and that has not been used yet. */
  get nextKeyId(): string | null {
    const used = [this.current, ...this.retired].map(idOf);
    return [...this.held.keys()].find((id) => !used.includes(id)) ?? null;
  }

  /**
   * Takes up the key that the database names, or returns its id if this process lacks it. It also names the
   * held keys' ids on a connection, where other processes see them for exactly as long as this one lives.
   */
  async follow(): Promise<string | null> {
    const label = [LABEL, this.name, ...[...this.held.keys()].slice(-3)].join(' ');
    const { rows } = await this.db.pool.query<{ id: string; retired: string | null }>(
      `SELECT value AS id, (SELECT value FROM "Setting" WHERE key = $2) AS retired,
         set_config('application_name', $3, false)
       FROM "Setting" WHERE key = $1`,
      [CURRENT_KEY_SETTING, RETIRED, label],
    );
    const { id = '', retired = null } = rows[0] ?? {};
    // An answer that was on its way during a rotation names the key before.
    if (this.retired.some((key) => idOf(key) === id)) return null;
    const key = this.held.get(id);
    if (key === undefined) return id;
    this.retired = retired === null ? [] : (JSON.parse(this.secrets.unseal(retired)) as string[]);
    for (const old of this.retired) this.secrets.hold(Buffer.from(old, 'hex'));
    if (key !== this.current) this.takeUp(key);
    return null;
  }

  /** The ids of the keys that each other process holds. */
  async othersKeys(): Promise<string[][]> {
    const rows = await this.db.$queryRaw<{ label: string }[]>`
      SELECT DISTINCT application_name AS label FROM pg_stat_activity
      WHERE datname = current_database() AND starts_with(application_name, ${`${LABEL} `})`;
    const others = rows.map(({ label }) => label.slice(LABEL.length + 1).split(' '));
    return others.flatMap(([name, ...ids]) => (name === this.name ? [] : [ids]));
  }

  /** It is on the disk before the database can name it. Returns its id. */
  makeNextKey(): string {
    const key = makeKey(this.folder, NEXT_KEY_FILE);
    this.held.set(idOf(key), key);
    return this.secrets.hold(Buffer.from(key, 'hex'));
  }

  /** Has the database name this held key. False if another rotation came first. `follow` after the commit. */
  async advance(id: string, transaction: Transaction): Promise<boolean> {
    const where = { key: CURRENT_KEY_SETTING, value: this.secrets.keyId };
    const value = this.secrets.seal(JSON.stringify([...this.retired, this.current]), id);
    if ((await transaction.setting.updateMany({ where, data: { value: id } })).count === 0) return false;
    await writeSetting(transaction, RETIRED, value);
    return true;
  }

  private takeUp(key: string): void {
    this.secrets.keyId = idOf(key);
    if (this.source === 'folder') {
      writeDurably(this.folder, KEY_FILE, key);
      this.folder.remove(NEXT_KEY_FILE);
    }
    this.current = key;
  }
}

/** A file's name survives a power cut only once its folder has been flushed too. */
function writeDurably(folder: DataFolder, name: string, key: string): void {
  folder.write(name, key);
  const descriptor = openSync(folder.path, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function makeKey(folder: DataFolder, name: string): string {
  const key = randomBytes(32).toString('hex');
  writeDurably(folder, name, key);
  return key;
}
