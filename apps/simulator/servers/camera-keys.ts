import {
  createECDH,
  createHash,
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  sign,
  type KeyObject,
} from 'node:crypto';
import { createSecureContext, type SecureContext } from 'node:tls';

const ED25519 = Buffer.from('300506032b6570', 'hex');
const ED25519_KEY_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');
const SHA256_WITH_RSA = Buffer.from('300d06092a864886f70d01010b0500', 'hex');
const COMMON_NAME = Buffer.from('0603550403', 'hex');

/**
 * A camera's certificate and SSH host key, made at first use. They follow from the seed, so pins hold when
 * the simulator restarts, and so they are no secret. Only the RSA key of old TLS is new each time.
 */
export class CameraKeys {
  private context: SecureContext | undefined;

  constructor(
    private seed: string,
    private readonly oldTls: boolean,
  ) {}

  replace(): void {
    this.seed += '+';
    this.context = undefined;
  }

  tls(): SecureContext {
    if (this.context) return this.context;
    const key = this.oldTls
      ? generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey
      : createPrivateKey({
          key: Buffer.concat([ED25519_KEY_PREFIX, this.secret()]),
          format: 'der',
          type: 'pkcs8',
        });
    return (this.context = createSecureContext({
      key: key.export({ format: 'pem', type: 'pkcs8' }),
      cert: selfSigned(key),
      ...(this.oldTls ? { minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: 'DEFAULT:@SECLEVEL=0' } : {}),
    }));
  }

  sshHostKey(): string {
    const curve = createECDH('prime256v1');
    curve.setPrivateKey(this.secret());
    const point = curve.getPublicKey();
    const [d, x, y] = [this.secret(), point.subarray(1, 33), point.subarray(33)].map((part) =>
      part.toString('base64url'),
    );
    const key = createPrivateKey({ format: 'jwk', key: { kty: 'EC', crv: 'P-256', d, x, y } });
    return key.export({ format: 'pem', type: 'sec1' }).toString();
  }

  private secret(): Buffer {
    return createHash('sha256').update(this.seed).digest();
  }
}

export function der(tag: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  const size = body.length;
  const length = size < 0x80 ? [size] : size < 0x100 ? [0x81, size] : [0x82, size >> 8, size & 0xff];
  return Buffer.concat([Buffer.from([tag, ...length]), body]);
}

/** The smallest X.509 certificate: Node can read them but not write them. */
function selfSigned(key: KeyObject): string {
  const sequence = (...parts: Buffer[]): Buffer => der(0x30, ...parts);
  const isRsa = key.asymmetricKeyType === 'rsa';
  const algorithm = isRsa ? SHA256_WITH_RSA : ED25519;
  const name = sequence(der(0x31, sequence(COMMON_NAME, der(0x0c, Buffer.from('virtual camera')))));
  const validity = sequence(
    ...['000101000000Z', '491231235959Z'].map((time) => der(0x17, Buffer.from(time))),
  );
  const publicKey = createPublicKey(key).export({ format: 'der', type: 'spki' });
  const signed = sequence(der(0x02, Buffer.from([1])), algorithm, name, validity, name, publicKey);
  const signature = der(0x03, Buffer.from([0]), sign(isRsa ? 'sha256' : null, signed, key));
  const text = sequence(signed, algorithm, signature)
    .toString('base64')
    .replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN CERTIFICATE-----\n${text}-----END CERTIFICATE-----\n`;
}
