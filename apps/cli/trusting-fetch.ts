import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import type { ConnectionOptions, PeerCertificate } from 'node:tls';
import { UsageError } from './exit.ts';

interface Sending {
  method: string;
  headers: Record<string, string>;
  body: string | undefined;
  redirect: 'manual';
  signal: AbortSignal | null;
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

/** `fetch`, which by itself takes no CA, trusting a local server's certificate or else CAMFLEET_CA_FILE. */
export async function trustingFetch(
  url: URL,
  { body, ...sending }: Sending,
  ownCertificate?: string,
): Promise<Response> {
  const file = ownCertificate ?? process.env.CAMFLEET_CA_FILE;
  if (!file || url.protocol !== 'https:') return fetch(url, { ...sending, body });
  const [{ request }, trust] = await Promise.all([
    import('node:https'),
    trustIn(file, file === ownCertificate),
  ]);
  const reply = await new Promise<IncomingMessage>((resolve, reject) => {
    const headers = { ...sending.headers, 'content-length': Buffer.byteLength(body ?? '') };
    request(
      url,
      { ...sending, signal: sending.signal ?? undefined, headers, ...trust, agent: false },
      resolve,
    )
      .on('error', reject)
      .end(body);
  });
  const { statusCode: status, statusMessage: statusText } = reply;
  const headers = Object.entries(reply.headers).map(([name, value]): [string, string] => [
    name,
    String(value),
  ]);
  if (status === 204) reply.resume();
  return new Response(status === 204 ? null : (Readable.toWeb(reply) as ReadableStream), {
    status,
    statusText,
    headers,
  });
}

/** What to do about a failure to connect, if it lies in the certificate. */
export function certificateCure(cause: string): string | undefined {
  if (cause.includes('ALTNAME')) return 'Put a name that its certificate holds in CAMFLEET_URL.';
  if (cause.includes('EXPIRED')) return 'Renew its certificate.';
  return /CERT|SIGNATURE/.test(cause) ? 'Name the certificate of its CA in CAMFLEET_CA_FILE.' : undefined;
}
