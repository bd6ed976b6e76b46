import { CAMERA_STATUSES, type FleetRow } from '#contracts';
import { byName, compareNames } from '#contracts/name-order';

export function addressOf({ host, httpPort }: Pick<FleetRow, 'host' | 'httpPort'>): string {
  if (httpPort === 80 || httpPort === 443) return host;
  return `${host.includes(':') ? `[${host}]` : host}:${httpPort}`;
}

export function templatesOf({ templates }: FleetRow): string {
  return templates.map(({ name, version }) => `${name} v${version}`).join(', ');
}

const KEYS = {
  name: ({ name }) => name,
  state: (row) => CAMERA_STATUSES.indexOf(row.status),
  address: addressOf,
  model: ({ model }) => model ?? '',
  templates: templatesOf,
  seen: ({ seenAt }) => (seenAt === null ? 0 : Date.parse(seenAt)),
} satisfies Record<string, (row: FleetRow) => string | number>;
export type SortKey = keyof typeof KEYS;

export interface Order {
  key: SortKey;
  descending: boolean;
}

/** `-seen` is by last contact, descending. Anything unknown is by name. */
export function orderOf(text: string | null): Order {
  const key = text?.replace(/^-/, '') ?? '';
  return Object.hasOwn(KEYS, key)
    ? { key: key as SortKey, descending: key !== text }
    : { key: 'name', descending: false };
}

/** Rows with equal values are ordered by name. */
export function sorted(rows: readonly FleetRow[], { key, descending }: Order): FleetRow[] {
  const sign = descending ? -1 : 1;
  const keyOf: (row: FleetRow) => string | number = KEYS[key];
  return rows
    .map((row) => ({ row, by: keyOf(row) }))
    .sort(
      (a, b) =>
        sign * (typeof a.by === 'number' ? a.by - Number(b.by) : compareNames(a.by, String(b.by))) ||
        byName(a.row, b.row),
    )
    .map(({ row }) => row);
}
