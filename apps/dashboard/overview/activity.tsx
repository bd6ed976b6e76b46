import { Anchor, SegmentedControl } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import type { LogHistogram } from '#contracts';
import { api, reply } from '../api/client.ts';
import { Histogram } from '../logs/histogram.tsx';
import { href, useFilters } from '../ui/address.ts';
import { Panel } from '../ui/page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { counted } from '../ui/wording.ts';

const RANGES = ['1h', '6h', '24h', '7d'];
const DEFAULT_RANGE = '6h';

function errorsIn({ buckets }: LogHistogram): number {
  const severe = buckets.flatMap(({ levels }) => [levels.error, levels.crit, levels.alert, levels.emerg]);
  return severe.reduce<number>((sum, count = 0) => sum + count, 0);
}

export function Activity(): ReactNode {
  const [filters, setFilters] = useFilters();
  const [, navigate] = useLocation();
  const since = RANGES.find((range) => range === filters.get('since')) ?? DEFAULT_RANGE;
  const query = useQuery({
    queryKey: ['overview', 'activity', since],
    queryFn: () => reply(api.GET('/api/v1/logs/histogram', { params: { query: { since, buckets: 100 } } })),
    placeholderData: keepPreviousData,
    refetchInterval: 15_000,
  });
  const about = query.data?.approximate ? 'about ' : '';
  const actions = (
    <>
      {query.data && (
        <>
          <Anchor component={Link} href={href(['logs'], { since })} size="xs">
            {about + counted(query.data.total, 'entry', 'entries')}
          </Anchor>
          <Anchor component={Link} href={href(['logs'], { query: 'level:>=error', since })} size="xs">
            {about + counted(errorsIn(query.data), 'error or alert', 'errors and alerts')}
          </Anchor>
        </>
      )}
      <SegmentedControl
        aria-label="Time range"
        data={RANGES}
        value={since}
        onChange={(range) => setFilters({ since: range === DEFAULT_RANGE ? null : range })}
      />
    </>
  );
  return (
    <Panel title="Log activity" actions={actions}>
      <Loaded query={query} rows={5}>
        {(histogram) =>
          histogram.total === 0 ? (
            <Empty title="No log entries in this time range" />
          ) : (
            <Histogram
              histogram={histogram}
              height={150}
              onRange={(from, until) => navigate(href(['logs'], { since: from, until }))}
            />
          )
        }
      </Loaded>
    </Panel>
  );
}
