import type { Sighting } from '#contracts';

export interface CameraDefaults {
  username: string;
  password: string;
  timeZone: string;
}

export function proposedName({ host, httpPort }: Sighting): string {
  return `camera-${host}${httpPort === 80 || httpPort === 443 ? '' : `-${httpPort}`}`;
}

/** `80, 8080-8083`. Null if it is anything else, or over 1,024 ports. */
export function readPorts(text: string): number[] | null {
  const ports = new Set<number>();
  for (const part of text.split(/[\s,]+/).filter(Boolean)) {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(part) ?? [];
    const [from, to] = [Number(first), Number(last)];
    if (!(from >= 1 && from <= to && to <= 65_535)) return null;
    for (let port = from; port <= to; port++) ports.add(port);
  }
  return ports.size > 1024 ? null : [...ports];
}

/** The CSV that an import reads. */
export function listOf(
  sightings: readonly Sighting[],
  { username, password, timeZone }: CameraDefaults,
): string {
  const rows = sightings.map((found) => [
    proposedName(found),
    found.host,
    found.httpPort,
    found.https,
    username,
    password,
    timeZone,
  ]);
  return [['name', 'host', 'http_port', 'https', 'username', 'password', 'time_zone'], ...rows]
    .map((row) => `${row.map((cell) => `"${String(cell).replaceAll('"', '""')}"`).join(',')}\n`)
    .join('');
}
