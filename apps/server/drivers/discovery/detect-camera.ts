import { constants } from 'node:crypto';
import { request as plainRequest } from 'node:http';
import { request as tlsRequest } from 'node:https';
import { createSecureContext, type SecureContext } from 'node:tls';
import type { Sighting } from '#contracts';

const VERSION_COMMAND = '/cgi-bin/admin/eventtask.cgi?method=getversion';
const DEADLINE_MS = 2500;
/** The deadline is counted in steps, so that a stall of this process is not taken for silence. */
const STEPS = 10;
const MAX_BODY_CHARACTERS = 4096;
/** The realm of VIVOTEK's web server, or that of our agent. */
const CAMERA_REALM = /realm="(streaming_server|camfleet[^"]*)"/i;

let anyTls: SecureContext | undefined;

/** What answers at the address. It sends no login, so it can afford any certificate and old TLS. */
export function detectCamera({
  host,
  httpPort,
  https,
}: Pick<Sighting, 'host' | 'httpPort' | 'https'>): Promise<'camera' | 'other' | 'nothing'> {
  anyTls ??= createSecureContext({
    minVersion: 'TLSv1',
    ciphers: 'DEFAULT:@SECLEVEL=0',
    secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT,
  });
  const tls = { secureContext: anyTls, rejectUnauthorized: false, minDHSize: 512 };
  const options = { host, port: httpPort, path: VERSION_COMMAND, agent: false, insecureHTTPParser: true };
  const request = https ? tlsRequest({ ...options, ...tls }) : plainRequest(options);
  let steps = 0;
  const timer = setInterval(() => {
    if (++steps === STEPS) request.destroy();
  }, DEADLINE_MS / STEPS);

  let found: 'camera' | 'other' | 'nothing' = 'nothing';
  request.on('response', (response) => {
    found = CAMERA_REALM.test(response.headers['www-authenticate'] ?? '') ? 'camera' : 'other';
    let body = '';
    response.on('error', () => undefined);
    // A camera without a password answers the command.
    response.on('data', (chunk: Buffer) => {
      body += chunk.toString('latin1');
      if (/task version\s*:/i.test(body)) found = 'camera';
      if (found === 'camera' || body.length > MAX_BODY_CHARACTERS) request.destroy();
    });
  });
  request.on('error', () => undefined).end();
  return new Promise((resolve) => {
    request.on('close', () => {
      clearInterval(timer);
      resolve(found);
    });
  });
}
