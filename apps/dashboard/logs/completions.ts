import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { LOG_FACETS, LOG_LEVELS, quoteLogValue } from '#contracts';
import { api, reply } from '../api/client.ts';
import { useFleetList, useFleetSummary } from '../cameras/fleet-queries.ts';
import { FIELDS, queryErrorIn, type Typing } from './query-text.ts';
import type { Range } from './time-range.ts';

const MAX_OPTIONS = 14;

const MEANINGS: Record<(typeof FIELDS)[number], string> = {
  camera: 'Camera name, or a pattern such as gate-*',
  tag: 'Program that wrote the entry',
  kind: 'Entry type, such as fire, skip or exit',
  file: 'Task file name',
  template: 'Template name',
  run: 'One run of an event',
  source: 'How the entry was collected',
  level: 'error, or >=warning',
  event: 'Event number',
  exit: 'Exit code, or >0',
  rollout: 'Rollout number',
};

const KINDS = 'input fire wait skip start exit terminate load problem agent deployment rollout gap dropped';
const FIXED = new Map<string, readonly string[]>([
  ['level', ['>=warning', '>=error', ...LOG_LEVELS]],
  ['kind', KINDS.split(' ')],
  ['source', ['agent', 'camera', 'syslog', 'camfleet']],
  ['exit', ['0', '>0']],
]);

export interface Completion {
  /** As it goes into the query. */
  text: string;
  hint?: string;
}

/** Values come from the fleet, or from the entries in the range. */
export function useCompletions(typing: Typing | null, range: Range): Completion[] {
  const field = typing?.field ?? '';
  const prefix = typing?.prefix.toLowerCase() ?? '';
  const [settled] = useDebouncedValue(prefix.slice(0, 200), 250);
  const labels = useFleetSummary().data?.facets.filter(({ isLabel }) => isLabel) ?? [];
  const cameras = useFleetList({ q: settled, limit: 50 }, { enabled: field === 'camera' });
  const isLogged = field !== 'camera' && !FIXED.has(field) && LOG_FACETS.some((facet) => facet === field);
  const query = `${field}:${settled === '' ? '' : quoteLogValue(settled)}*`;
  const logged = useQuery({
    queryKey: ['logs', 'values', query, range],
    queryFn: ({ signal }) =>
      reply(
        api.GET('/api/v1/logs/facets', {
          params: { query: { query, ...range, limit: MAX_OPTIONS } },
          signal,
        }),
      ),
    enabled: isLogged && settled === prefix && queryErrorIn(query) === null,
    staleTime: 60_000,
    // Otherwise the list empties under the user's keys while the next one loads.
    placeholderData: keepPreviousData,
  });

  if (!typing) return [];
  if (typing.field === null) {
    return [
      ...FIELDS.map((name) => ({ text: `${name}:`, hint: MEANINGS[name] })),
      ...labels
        .filter(({ key }) => !key.includes(' '))
        .map(({ key }) => ({ text: `label.${key}:`, hint: 'Cameras with a label' })),
    ].filter(({ text }) =>
      [text, text.replace('label.', '')].some((name) => name.toLowerCase().startsWith(prefix)),
    );
  }
  const facetValues = isLogged
    ? logged.data?.facets.find((facet) => facet.field === field)
    : labels.find(({ key }) => `label.${key}` === field);
  const fixed = FIXED.get(field);
  const values =
    fixed ??
    (field === 'camera'
      ? cameras.data?.items.map(({ name }) => name)
      : facetValues?.values.map(({ value }) => value));
  return (values ?? [])
    .filter((value) => value.toLowerCase().includes(prefix) && !/\p{Cc}/u.test(value))
    .slice(0, MAX_OPTIONS)
    .map((value) => ({ text: fixed ? value : quoteLogValue(value) }));
}
