import type { IncomingHttpHeaders } from 'node:http';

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

export function sessionSecretOf(visit: Visit, publicUrl: string | undefined): string | undefined {
  const start = `${cookieName(visit, publicUrl)}=`;
  const cookies = (visit.headers.cookie ?? '').split(';').map((cookie) => cookie.trim());
  return cookies.find((cookie) => cookie.startsWith(start))?.slice(start.length);
}

export function sessionCookie(
  visit: Visit,
  publicUrl: string | undefined,
  secret: string,
  lifeMs: number,
): string {
  const cookie = `${cookieName(visit, publicUrl)}=${secret}; Path=/; Max-Age=${lifeMs / 1000}`;
  return `${cookie}; HttpOnly; SameSite=Strict${isSecure(visit, publicUrl) ? '; Secure' : ''}`;
}

/** Browsers send `Sec-Fetch-Site` only over HTTPS and to loopback. What sends neither header is no browser. */
export function isCrossOrigin({ headers, host }: Visit, publicUrl: string | undefined): boolean {
  const { origin, 'sec-fetch-site': site } = headers;
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  if (origin === undefined) return false;
  if (!URL.canParse(origin)) return true;
  return new URL(origin).host !== host && (publicUrl === undefined || new URL(publicUrl).origin !== origin);
}
