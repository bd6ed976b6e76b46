import type { FleetRow } from '#contracts';
import { shownState } from '#contracts/camera-state';
import { SHOWN_STATES } from '../shown-states.ts';

const TEXT_ORDER = new Intl.Collator('en', { numeric: true });

export function addressOf({ host, httpPort }: Pick<FleetRow, 'host' | 'httpPort'>): string {
  if (httpPort === 80 || httpPort === 443) return host;
  return `${host.includes(':') ? `[${host}]` : host}:${httpPort}`;
}

export function templatesOf({ templates }: FleetRow): string {
  return templates.map(({ name, version }) => `${name} v${version}`).join(', ');
}

const KEYS = {
  name: (_, place) => place,
  state: (row) => SHOWN_STATES.indexOf(shownState(row)) * 3 - row.flags.length,
  address: addressOf,
  model: ({ model }) => model ?? '',
  templates: templatesOf,
  seen: ({ seenAt }) => (seenAt === null ? 0 : Date.parse(seenAt)),
} satisfies Record<string, (row: FleetRow, place: number) => string | number>;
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

/** The rows come ordered by name, which also settles ties. */
export function sorted(rows: readonly FleetRow[], { key, descending }: Order): FleetRow[] {
  const sign = descending ? -1 : 1;
  const keyOf: (row: FleetRow, place: number) => string | number = KEYS[key];
  return rows
    .map((row, place) => ({ row, by: keyOf(row, place) }))
    .sort(
      ({ by: a }, { by: b }) =>
        sign * (typeof a === 'number' ? a - Number(b) : TEXT_ORDER.compare(a, String(b))),
    )
    .map(({ row }) => row);
}
