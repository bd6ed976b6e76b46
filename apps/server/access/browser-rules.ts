import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';

/** What a request tells of the page that made it. */
export interface Visit {
  headers: IncomingHttpHeaders;
  /** With the port, as the browser named it. */
  host: string;
  protocol: string;
}

function isSecure({ protocol }: Visit, publicUrl: string | undefined): boolean {
  return protocol === 'https' || publicUrl?.startsWith('https:') === true;
}

/**
 * Browsers share cookies between the ports of a host, so the port is in the name: two servers on one
 * machine would otherwise sign each other out. `__Host-` keeps other hosts of the domain from setting it.
 */
function cookieName(visit: Visit, publicUrl: string | undefined): string {
  const port = /:(\d+)$/.exec(visit.host)?.[1];
  return `${isSecure(visit, publicUrl) ? '__Host-' : ''}camfleet-session${port ? `-${port}` : ''}`;
}

export function sessionSecretOf(request: FastifyRequest, publicUrl: string | undefined): string | undefined {
  return request.cookies[cookieName(request, publicUrl)];
}

/** A life of 0 removes the cookie. */
export function setSessionCookie(
  reply: FastifyReply,
  publicUrl: string | undefined,
  secret: string,
  lifeMs: number,
): void {
  reply.setCookie(cookieName(reply.request, publicUrl), secret, {
    path: '/',
    maxAge: lifeMs / 1000,
    httpOnly: true,
    sameSite: 'strict',
    secure: isSecure(reply.request, publicUrl),
  });
}

/** Browsers send `Sec-Fetch-Site` only over HTTPS and to loopback. What sends neither header is no browser. */
export function isCrossOrigin({ headers, host }: Visit, publicUrl: string | undefined): boolean {
  const { origin, 'sec-fetch-site': site } = headers;
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  if (origin === undefined) return false;
  if (!URL.canParse(origin)) return true;
  return new URL(origin).host !== host && (publicUrl === undefined || new URL(publicUrl).origin !== origin);
}
