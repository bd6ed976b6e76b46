import { createHash, randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { ServedCamera } from './served-camera.ts';

const REALM = 'streaming_server';
const REMEMBERED_NONCES = 64;

const md5 = (...parts: string[]): string => createHash('md5').update(parts.join(':')).digest('hex');

/** Offers and accepts one scheme only, as cameras do. */
export class HttpLogin {
  private nonces: string[] = [];

  constructor(private readonly camera: ServedCamera) {}

  challenge(): string {
    if (this.camera.device.profile.auth === 'basic') return `Basic realm="${REALM}"`;
    const nonce = randomBytes(16).toString('hex');
    if (this.nonces.push(nonce) > REMEMBERED_NONCES) this.nonces.shift();
    return `Digest realm="${REALM}", nonce="${nonce}", algorithm=MD5, qop="auth"`;
  }

  accepts({ method = '', url = '', headers: { authorization = '' } }: IncomingMessage): boolean {
    const { username, password } = this.camera.login;
    const { auth, quirks } = this.camera.device.profile;
    if (auth === 'basic') {
      return authorization === `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
    }
    const field = (name: string): string =>
      new RegExp(`[ ,]${name}="?([^",]*)`).exec(authorization)?.[1] ?? '';
    const nonce = field('nonce');
    if (!authorization.startsWith('Digest ') || !this.nonces.includes(nonce)) return false;
    if (quirks.has('single-use-nonce')) this.nonces = this.nonces.filter((other) => other !== nonce);
    const secret = md5(username, REALM, password);
    return field('response') === md5(secret, nonce, field('nc'), field('cnonce'), 'auth', md5(method, url));
  }
}
