import { createCipheriv, createDecipheriv, createHash, randomBytes, timingSafeEqual } from 'node:crypto';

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

export function keyIdOf(key: Buffer): string {
  return sha256(key).slice(0, 8);
}

/**
 * Encrypts what the database must not hold in clear. A sealed value is `v1.KEY-ID.BASE64`, AES-256-GCM.
 * Store it in a column named `sealed…`, or as a string in JSON: that is where a rotation looks.
 */
export class Secrets {
  /** Of the key that seals. */
  keyId: string;
  private readonly keys = new Map<string, Buffer>();

  constructor(key: Buffer) {
    this.keyId = this.hold(key);
  }

  /** Adds a key that opens. Returns its id. */
  hold(key: Buffer): string {
    this.keys.set(keyIdOf(key), key);
    return keyIdOf(key);
  }

  seal(content: string | Buffer, keyId = this.keyId): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.key(keyId), nonce);
    const body = Buffer.concat([nonce, cipher.update(content), cipher.final(), cipher.getAuthTag()]);
    return `v1.${keyId}.${body.toString('base64')}`;
  }

  unseal(sealed: string): string {
    return this.unsealBytes(sealed).toString();
  }

  unsealBytes(sealed: string): Buffer {
    const [format, keyId = '', encoded = ''] = sealed.split('.');
    if (format !== 'v1') throw new Error('A stored secret has an unknown format.');
    const body = Buffer.from(encoded, 'base64');
    const decipher = createDecipheriv('aes-256-gcm', this.key(keyId), body.subarray(0, NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAuthTag(body.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(body.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]);
  }

  private key(keyId: string): Buffer {
    const key = this.keys.get(keyId);
    if (!key) throw new Error(`A stored secret needs the key ${keyId}, which this process does not have.`);
    return key;
  }
}
