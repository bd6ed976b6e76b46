// Not `fetch`: it takes no CA, and loading it would be a third of a command's time.
import type { IncomingMessage } from 'node:http';
import type { ConnectionOptions, PeerCertificate } from 'node:tls';
import { UsageError } from './exit.ts';

const CONNECT_DEADLINE_MS = 10_000;
const SILENCE_DEADLINE_MS = 300_000;

interface HttpRequest {
  method: string;
  headers: Record<string, string>;
  body: string | undefined;
  signal: AbortSignal | undefined;
}

/** A server on this machine is known by its own certificate, which seldom names the loopback address. */
async function trustIn(file: string, isOwn: boolean): Promise<ConnectionOptions> {
  const { readCertificates } = await import('../server/offline.ts');
  try {
    const certificates = readCertificates(file, isOwn ? "the server's certificate" : 'CAMFLEET_CA_FILE');
    const checkServerIdentity = (_host: string, { fingerprint256 }: PeerCertificate): Error | undefined =>
      fingerprint256 === certificates[0]?.fingerprint256 ? undefined : new Error(`it does not show ${file}`);
    return { ca: certificates.join(''), ...(isOwn && { allowPartialTrustChain: true, checkServerIdentity }) };
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

/** Trusts a local server's certificate, or else CAMFLEET_CA_FILE. Follows no redirect. */
export async function httpRequest(
  url: URL,
  { body, ...options }: HttpRequest,
  ownCertificate?: string,
): Promise<IncomingMessage> {
  const isTls = url.protocol === 'https:';
  const file = ownCertificate ?? process.env.CAMFLEET_CA_FILE;
  const trust = isTls && file ? { ...(await trustIn(file, file === ownCertificate)), agent: false } : {};
  const { request } = await (isTls ? import('node:https') : import('node:http'));
  const headers = { ...options.headers, 'content-length': Buffer.byteLength(body ?? '') };
  return new Promise((resolve, reject) => {
    const sent = request(url, { ...options, ...trust, headers, timeout: CONNECT_DEADLINE_MS }, resolve);
    const onSilence = (): void => {
      // A reader such as `less` may pause for long. The server is not at fault then.
      if (sent.socket?.isPaused()) sent.socket.setTimeout(SILENCE_DEADLINE_MS);
      else sent.destroy(new Error('it does not answer'));
    };
    // This second time limit replaces the first once the socket has connected.
    sent.setTimeout(SILENCE_DEADLINE_MS, onSilence);
    sent.on('response', (response) => response.on('timeout', onSilence));
    sent.on('error', reject).end(body);
  });
}

/** What to do about a failure to connect, if it lies in the certificate. */
export function certificateCure(cause: string): string | undefined {
  if (cause.includes('ALTNAME')) return 'Put a name that its certificate holds in CAMFLEET_URL.';
  if (cause.includes('EXPIRED')) return 'Renew its certificate.';
  return /CERT|SIGNATURE/.test(cause) ? 'Name the certificate of its CA in CAMFLEET_CA_FILE.' : undefined;
}
