export interface Address {
  /** In lower case, without the colon. */
  scheme: string;
  /** In lower case. An IPv6 address has no brackets. */
  host: string;
  port?: number;
  /** With the query. At least `/`. */
  path: string;
}

const URL_PARTS =
  /^([a-z]+):\/\/(?:[^/?#]*@)?(?:\[([\da-f:.]+)\]|([^\s/?#:@[\]]+))(?::(\d{0,5}))?([/?][^\s#]*)?(?:#.*)?$/i;

/** Reads a URL, or gives null. QuickJS has no `URL`. */
export function parseAddress(url: string): Address | null {
  const [, scheme, ipv6, name, port, path = ''] = URL_PARTS.exec(url.trim()) ?? [];
  const host = ipv6 ?? name;
  if (!scheme || !host || Number(port) > 65535) return null;
  return {
    scheme: scheme.toLowerCase(),
    host: host.toLowerCase(),
    port: port ? Number(port) : undefined,
    path: path.startsWith('/') ? path : `/${path}`,
  };
}
