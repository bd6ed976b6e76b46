import {
  CAMERA_STATES,
  CAMERA_STATUSES,
  isProblem,
  type FleetQuery,
  type FleetRow,
  type FleetSummary,
} from '#contracts';
import { byName, compareNames } from '#contracts/name-order';
import { statesOf, type BriefCamera } from '../../cameras/index.ts';
import { statusFields, statusOf, type Overview } from './camera-overview.ts';

/** What a list or a count needs of a camera. */
export type Member = BriefCamera & Overview;

const MAX_KEYS = 50;
const MAX_VALUES = 200;
const MAX_ATTENTION = 10;

function labelsOf({ labels }: Member): Record<string, string> {
  return labels as Record<string, string>;
}

function isOutdated({ held }: Member): boolean {
  return held.some(({ outdated }) => outdated !== null);
}

export function rowOf(member: Member): FleetRow {
  const { name, host, httpPort, model, serial, firmware, runner } = member;
  return {
    name,
    host,
    httpPort,
    model,
    serial,
    firmware,
    runner,
    labels: labelsOf(member),
    ...statusFields(member),
    seenAt: member.lastSeenAt?.toISOString() ?? null,
  };
}

function searchText(member: Member): string {
  const { name, host, httpPort, model, firmware, serial } = member;
  const pairs = Object.entries(labelsOf(member)).map(([key, value]) => `${key}=${value}`);
  return [name, `${host}:${httpPort}`, model, firmware, serial, ...pairs].join('\n').toLowerCase();
}

export function matcher({ flag, status, q = '' }: FleetQuery): (member: Member) => boolean {
  const words = q.normalize().toLowerCase().split(/\s+/).filter(Boolean);
  return (member) => {
    if (flag && !member.flags.includes(flag)) return false;
    if (status && statusOf(member) !== status) return false;
    const text = words.length > 0 ? searchText(member) : '';
    return words.every((word) => text.includes(word));
  };
}

function tally(values: readonly (string | null)[]): { value: string; count: number }[] {
  const counts = new Map<string, number>();
  for (const value of values) if (value !== null) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts]
    .map(([value, count]) => ({ value, count }))
    .sort((a, b) => b.count - a.count || compareNames(a.value, b.value));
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
  const everyLabels = members.map(labelsOf);
  const labels = tally(everyLabels.flatMap(Object.keys))
    .slice(0, MAX_KEYS - builtIn.length)
    .map(({ value: key }) =>
      facet(
        key,
        true,
        everyLabels.map((labels) => (Object.hasOwn(labels, key) ? (labels[key] ?? null) : null)),
      ),
    );
  return [...labels, ...builtIn].filter(({ values }) => values.length > 0);
}

export function summaryOf(members: readonly Member[]): FleetSummary {
  const marked = members.map((member) => ({
    member,
    status: statusOf(member),
    marks: [...statesOf(member), ...member.flags, ...(isOutdated(member) ? (['outdated'] as const) : [])],
  }));
  const having = (mark: (typeof marked)[number]['marks'][number]): Member[] =>
    marked.filter(({ marks }) => marks.includes(mark)).map(({ member }) => member);
  const states = Object.fromEntries(CAMERA_STATES.map((state) => [state, having(state).length]));
  const byStatus = CAMERA_STATUSES.map((status) => ({
    status,
    some: marked.filter((one) => one.status === status).map(({ member }) => member),
  }));
  const troubled: Member[] = [];
  for (const { status, some } of byStatus) {
    if (isProblem(status) && troubled.length < MAX_ATTENTION)
      troubled.push(...some.sort(byName).slice(0, MAX_ATTENTION));
  }
  return {
    total: members.length,
    statuses: Object.fromEntries(
      byStatus.map(({ status, some }) => [status, some.length]),
    ) as FleetSummary['statuses'],
    states: states as FleetSummary['states'],
    outdated: having('outdated').length,
    upToDate: having('synced').filter((member) => !isOutdated(member)).length,
    flags: { failing: having('failing').length, clock: having('clock').length },
    facets: facetsOf(members),
    attention: troubled.slice(0, MAX_ATTENTION).map(rowOf),
  };
}
