import { Button, Group, Paper, Stack, Text } from '@mantine/core';
import { useInfiniteQuery, useQuery } from '@tanstack/react-query';
import { useMemo, useState, type ReactNode } from 'react';
import type { LogEntry } from '#contracts';
import { api, reply } from '../api/client.ts';
import { Panel } from '../ui/page.tsx';
import { Empty, Failure, Loaded, Loading } from '../ui/states.tsx';
import { counted, formatNumber } from '../ui/wording.ts';
import { EntryList } from './entry-list.tsx';
import { Facets } from './facets.tsx';
import { Histogram } from './histogram.tsx';
import classes from './logs.module.css';
import type { Range } from './time-range.ts';

const PAGE = 200;
const MAX_ENTRIES = 10_000;
/** Results stand still until the user searches again. */
const ONCE = { staleTime: 'static', gcTime: 0 } as const;

interface SearchResultsProps {
  query: string;
  range: Range;
  /** Counts the searches, so that the same one can be made again. */
  round: number;
  onQuery: (query: string) => void;
  onRange: (range: Range) => void;
  onOpen: (entry: LogEntry) => void;
}

export function SearchResults({
  query,
  range,
  round,
  onQuery,
  onRange,
  onOpen,
}: SearchResultsProps): ReactNode {
  const filter = { query, ...range };
  const [exact, setExact] = useState<'true'>();
  const pages = useInfiniteQuery({
    queryKey: ['logs', 'pages', filter, round],
    queryFn: ({ pageParam: cursor, signal }) =>
      reply(api.GET('/api/v1/logs', { params: { query: { ...filter, limit: PAGE, cursor } }, signal })),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: ({ next }) => next,
    ...ONCE,
  });
  // The entries go first: they are quickest, and a search that is refused is refused once.
  const summary = { ...ONCE, enabled: pages.data !== undefined };
  const histogram = useQuery({
    queryKey: ['logs', 'histogram', filter, round, exact],
    queryFn: ({ signal }) =>
      reply(
        api.GET('/api/v1/logs/histogram', { params: { query: { ...filter, exact, buckets: 120 } }, signal }),
      ),
    ...summary,
  });
  const facets = useQuery({
    queryKey: ['logs', 'facets', filter, round, exact],
    queryFn: ({ signal }) =>
      reply(api.GET('/api/v1/logs/facets', { params: { query: { ...filter, exact, limit: 6 } }, signal })),
    ...summary,
  });
  const entries = useMemo(() => pages.data?.pages.flatMap(({ items }) => items) ?? [], [pages.data]);

  if (!pages.data) {
    return pages.error ? (
      <Failure error={pages.error} retry={() => void pages.refetch()} />
    ) : (
      <Loading rows={8} />
    );
  }
  if (entries.length === 0) {
    return (
      <Paper withBorder>
        <Empty
          title="No entry matches"
          hint="An entry must contain all the words, as whole words. Add * to match the start of a word, for example upload*."
        >
          {(range.since ?? range.until) !== undefined && (
            <Button variant="default" onClick={() => onRange({})}>
              Search all time
            </Button>
          )}
        </Empty>
      </Paper>
    );
  }

  const hasMore = pages.hasNextPage && entries.length < MAX_ENTRIES;
  const more = (): void => void pages.fetchNextPage({ cancelRefetch: false });
  const isEstimate = histogram.data?.approximate === true;
  return (
    <Stack gap="sm">
      <Paper component="section" aria-label="Over time" withBorder p="sm" mih={196}>
        <Loaded query={histogram}>
          {(data) => (
            <>
              <Group gap="xs" mih={26}>
                <Text fw={600} role="status">
                  {isEstimate && 'About '}
                  {counted(data.total, 'entry', 'entries')}
                </Text>
                {(isEstimate || facets.data?.approximate) && (
                  <Button variant="subtle" size="compact-xs" onClick={() => setExact('true')}>
                    Count exactly
                  </Button>
                )}
              </Group>
              <Histogram histogram={data} onRange={(since, until) => onRange({ since, until })} />
            </>
          )}
        </Loaded>
      </Paper>
      <div className={classes.results}>
        <Panel title="Entries">
          <EntryList
            entries={entries}
            height="max(360px, 100dvh - 470px)"
            onOpen={onOpen}
            onScroll={(_above, below) => below < 600 && hasMore && !pages.error && more()}
          />
          <Failure error={pages.error} />
          <Group justify="space-between" gap="xs" mt="xs">
            <Text size="xs" c="dimmed">
              {pages.hasNextPage
                ? `Showing the newest ${formatNumber(entries.length)}.`
                : 'No older entries.'}
              {pages.hasNextPage && !hasMore && ' For more, narrow the search or export it.'}
            </Text>
            {hasMore && (
              <Button variant="default" loading={pages.isFetchingNextPage} onClick={more}>
                Load older entries
              </Button>
            )}
          </Group>
        </Panel>
        <Panel title="Filters">
          <Loaded query={facets}>{(data) => <Facets facets={data} query={query} onQuery={onQuery} />}</Loaded>
        </Panel>
      </div>
    </Stack>
  );
}
