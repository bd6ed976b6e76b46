import type { Server } from 'node:https';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { Config } from '../config.ts';
import type { Log } from '../log.ts';
import { TlsFiles } from '../tls-files.ts';
import {
  limitRequests,
  MAX_URL_LENGTH,
  refuseUnread,
  REQUEST_DEADLINE_MS,
  USUAL_BODY_BYTES,
} from './limits.ts';

/** The HTTP or HTTPS server, with its limits. */
export function createListener({ settings }: Config, log: Log): FastifyAdapter {
  const tls = TlsFiles.of('CAMFLEET_TLS', settings.tlsCertFile, settings.tlsKeyFile);
  const adapter = new FastifyAdapter({
    ...(tls && { https: tls.options }),
    bodyLimit: USUAL_BODY_BYTES,
    clientErrorHandler: refuseUnread,
    forceCloseConnections: true,
    requestTimeout: REQUEST_DEADLINE_MS,
    routerOptions: { maxParamLength: MAX_URL_LENGTH },
    trustProxy: settings.trustedProxies.length > 0 && settings.trustedProxies.map(({ text }) => text),
  });
  const fastify = adapter.getInstance();
  tls?.followRenewals(fastify.server as Server, log);
  limitRequests(fastify, settings.requestsPerSecond);
  return adapter;
}
