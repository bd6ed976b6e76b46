import { constants } from 'node:crypto';
import { isIP } from 'node:net';
import { createSecureContext, type ConnectionOptions, type SecureContext } from 'node:tls';
import type { CameraAccess } from './access.ts';

/** Built once each: a context costs more than a handshake. */
let modern: SecureContext | undefined;
let legacy: SecureContext | undefined;

/** Cameras sign their own certificates, so the pin stands in for the chain: every user must check it. */
export function tlsOptions({ host, legacyTls }: CameraAccess): ConnectionOptions {
  const secureContext = legacyTls
    ? (legacy ??= createSecureContext({
        minVersion: 'TLSv1',
        ciphers: 'DEFAULT:@SECLEVEL=0',
        secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT,
      }))
    : (modern ??= createSecureContext());
  return {
    host,
    secureContext,
    rejectUnauthorized: false,
    ...(isIP(host) ? {} : { servername: host }),
    ...(legacyTls ? { minDHSize: 512 } : {}),
  };
}
