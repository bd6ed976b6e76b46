import { Buffer } from 'buffer';
import { files, isFile } from './files.ts';
import { shell } from './shell.ts';

const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/ssl/cert.pem',
  '/etc/pki/tls/certs/ca-bundle.crt',
];

const decoded = new Map<string | undefined, Uint8Array[]>();

function certificatesIn(pem: string): Uint8Array[] {
  return pem
    .split('-----BEGIN CERTIFICATE-----')
    .slice(1)
    .map((block) => Buffer.from(block.slice(0, block.indexOf('-')).split('\n').join(''), 'base64'));
}

function systemBundle(): string {
  const path = [shell.env.SSL_CERT_FILE ?? '', ...SYSTEM_BUNDLES].find(isFile);
  if (path) return files.readLatin1(path);
  throw new Error(
    'this device has no root certificates. Put the issuer\'s in "broker.ca", or name a file in SSL_CERT_FILE',
  );
}

/** The certificates that a server is verified against: those of `ca`, or else the device's. */
export function trustAnchors(ca: string | undefined): Uint8Array[] {
  const anchors = decoded.get(ca) ?? certificatesIn(ca ?? systemBundle());
  if (anchors.length === 0)
    throw new Error(`${ca ? '"broker.ca"' : 'the file of roots'} holds no PEM certificate`);
  decoded.set(ca, anchors);
  return anchors;
}
