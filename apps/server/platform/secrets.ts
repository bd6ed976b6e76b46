import { createCipheriv, createDecipheriv, createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { join } from 'node:path';
import type { DataFolder } from './data-folder.ts';
import type { Database } from './database/database.ts';

const KEY_FILE = 'secret.key';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export function sha256(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}

export function randomSecret(): string {
  return randomBytes(24).toString('base64url');
}

/** Compares without showing, by its duration, how much of a guess was right. */
export function sameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(Buffer.from(sha256(given)), Buffer.from(sha256(expected)));
}

/** Encrypts what the database must not hold in clear. A sealed value is `v1.KEY-ID.BASE64`, AES-256-GCM. */
export class Secrets {
  readonly keyId: string;

  constructor(private readonly key: Buffer) {
    this.keyId = sha256(key).slice(0, 8);
  }

  /** Takes the configured key or the data folder's, and makes one only for a database that has none yet. */
  static async load(configured: string | undefined, folder: DataFolder, db: Database): Promise<Secrets> {
    const keyFile = join(folder.path, KEY_FILE);
    const cure = `Put the original back at ${keyFile}, or give it in CAMFLEET_SECRET_KEY.`;
    let key = configured ?? folder.read(KEY_FILE);
    if (key === null) {
      if (await db.setting.findUnique({ where: { key: 'secretKeyId' } })) {
        throw new Error(`The key that encrypts this database's passwords is missing. ${cure}`);
      }
      key = randomBytes(32).toString('hex');
      folder.write(KEY_FILE, key);
    }
    const secrets = new Secrets(Buffer.from(key, 'hex'));
    await db.setting.createMany({ data: { key: 'secretKeyId', value: secrets.keyId }, skipDuplicates: true });
    const { value } = await db.setting.findUniqueOrThrow({ where: { key: 'secretKeyId' } });
    if (value !== secrets.keyId) {
      throw new Error(`This is not the key that encrypts this database's passwords. ${cure}`);
    }
    return secrets;
  }

  seal(content: string | Buffer): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.key, nonce);
    const body = Buffer.concat([nonce, cipher.update(content), cipher.final(), cipher.getAuthTag()]);
    return `v1.${this.keyId}.${body.toString('base64')}`;
  }

  unseal(sealed: string): string {
    return this.unsealBytes(sealed).toString();
  }

  unsealBytes(sealed: string): Buffer {
    const [format, keyId, encoded = ''] = sealed.split('.');
    if (format !== 'v1' || keyId !== this.keyId)
      throw new Error('A stored secret was sealed with another key.');
    const body = Buffer.from(encoded, 'base64');
    const decipher = createDecipheriv('aes-256-gcm', this.key, body.subarray(0, NONCE_BYTES));
    decipher.setAuthTag(body.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(body.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]);
  }
}
