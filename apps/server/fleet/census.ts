import {
  CAMERA_STATES,
  WRONG_CLOCK_SECONDS,
  type CameraFlag,
  type FleetQuery,
  type FleetRow,
  type FleetSummary,
} from '#contracts';
import { stateOf, statesOf } from '../cameras/camera-state.ts';
import { shownTemplates } from '../cameras/held-templates.ts';
import { matchesSelector, parseSelector, type Selectable } from '../cameras/selector.ts';

/** What a list or a count needs of a camera. */
export interface Member extends Selectable {
  httpPort: number;
  labels: Record<string, string>;
  seenAt: Date | null;
  clockErrorSeconds: number | null;
  failing: boolean;
}

const MAX_KEYS = 50;
const MAX_VALUES = 200;
const MAX_ATTENTION = 10;
const TROUBLES = [
  'stranded',
  'replaced',
  'denied',
  'offline',
  'failing',
  'drifted',
  'outdated',
  'clock',
] as const;
const NAME_ORDER = new Intl.Collator('en', { numeric: true });

export function byName(a: Member, b: Member): number {
  return NAME_ORDER.compare(a.name, b.name) || (a.name < b.name ? -1 : 1);
}

function flagsOf({ failing, clockErrorSeconds }: Member): CameraFlag[] {
  const flags: CameraFlag[] = failing ? ['failing'] : [];
  return (clockErrorSeconds ?? 0) > WRONG_CLOCK_SECONDS ? [...flags, 'clock'] : flags;
}

function isOutdated({ held }: Member): boolean {
  return held.some(({ outdated }) => outdated !== null);
}

export function rowOf(member: Member): FleetRow {
  const { name, host, httpPort, model, serial, firmware, runner, labels } = member;
  return {
    ...{ name, host, httpPort, model, serial, firmware, runner, labels },
    state: stateOf(member),
    flags: flagsOf(member),
    ...shownTemplates(member.held),
    seenAt: member.seenAt?.toISOString() ?? null,
  };
}

function searchText({ name, host, httpPort, model, firmware, serial, labels }: Member): string {
  const pairs = Object.entries(labels).map(([key, value]) => `${key}=${value}`);
  return [name, `${host}:${httpPort}`, model, firmware, serial, ...pairs].join('\n').toLowerCase();
}

/** Throws if the selector cannot be read. */
export function matcher({ select, flag, q = '' }: FleetQuery): (member: Member) => boolean {
  const terms = select === undefined ? [] : parseSelector(select);
  const words = q.normalize().toLowerCase().split(/\s+/).filter(Boolean);
  return (member) => {
    if (!matchesSelector(terms, member) || (flag && !flagsOf(member).includes(flag))) return false;
    const text = words.length > 0 ? searchText(member) : '';
    return words.every((word) => text.includes(word));
  };
}

function tally(values: readonly (string | null)[]): { value: string; count: number }[] {
  const counts = new Map<string, number>();
  for (const value of values) if (value !== null) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts]
    .map(([value, count]) => ({ value, count }))
    .sort((a, b) => b.count - a.count || NAME_ORDER.compare(a.value, b.value));
}

function facetsOf(members: readonly Member[]): FleetSummary['facets'] {
  const facet = (
    key: string,
    isLabel: boolean,
    values: (string | null)[],
  ): FleetSummary['facets'][number] => ({
    key,
    isLabel,
    values: tally(values).slice(0, MAX_VALUES),
  });
  const builtIn = (['model', 'firmware', 'runner', 'template'] as const).map((field) =>
    facet(
      field,
      false,
      members.flatMap((member) =>
        field === 'template' ? member.held.map(({ name }) => name) : member[field],
      ),
    ),
  );
  const labels = tally(members.flatMap(({ labels }) => Object.keys(labels)))
    .slice(0, MAX_KEYS - builtIn.length)
    .map(({ value: key }) =>
      facet(
        key,
        true,
        members.map(({ labels }) => (Object.hasOwn(labels, key) ? (labels[key] ?? null) : null)),
      ),
    );
  return [...labels, ...builtIn].filter(({ values }) => values.length > 0);
}

export function summaryOf(members: readonly Member[]): FleetSummary {
  const marked = members.map((member) => ({
    member,
    marks: [...statesOf(member), ...flagsOf(member), ...(isOutdated(member) ? (['outdated'] as const) : [])],
  }));
  const having = (mark: (typeof marked)[number]['marks'][number]): Member[] =>
    marked.filter(({ marks }) => marks.includes(mark)).map(({ member }) => member);
  const states = Object.fromEntries(CAMERA_STATES.map((state) => [state, having(state).length]));
  const troubled = new Set(
    TROUBLES.flatMap((trouble) => having(trouble).sort(byName).slice(0, MAX_ATTENTION)),
  );
  return {
    total: members.length,
    states: states as FleetSummary['states'],
    outdated: having('outdated').length,
    upToDate: having('synced').filter((member) => !isOutdated(member)).length,
    flags: { failing: having('failing').length, clock: having('clock').length },
    facets: facetsOf(members),
    attention: [...troubled].slice(0, MAX_ATTENTION).map(rowOf),
  };
}
