import { Anchor, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { lacksLog, type CameraEvidence } from '#contracts';
import { href } from '../../ui/address.ts';
import { Listing } from '../../ui/listing.tsx';
import { useCameraPage } from '../../ui/paging.tsx';
import { Ago } from '../../ui/time.tsx';
import { counted, formatNumber, span } from '../../ui/wording.ts';
import { FINDING_WORDS, totalsOf, worstFirst, type Metric } from './totals.ts';

const METRICS: [heading: string, Metric][] = [
  ['Firings', 'firings'],
  ['Errors', 'errors'],
  ['Failed processes', 'failedProcesses'],
];

function Value({ tone, children }: { tone?: 'red' | 'dimmed' | false; children: ReactNode }): ReactNode {
  return (
    <Text span inherit c={tone === false ? undefined : tone} fw={tone === 'red' ? 600 : undefined}>
      {children}
    </Text>
  );
}

function Logged({ cameras, metric }: { cameras: readonly CameraEvidence[]; metric: Metric }): ReactNode {
  const totals = totalsOf(cameras, metric);
  if (!totals) return <Value tone="dimmed">Not logged</Value>;
  return (
    <Value tone={metric !== 'firings' && totals.after > totals.before && 'red'}>
      {formatNumber(totals.before)} → {formatNumber(totals.after)}
      {cameras.length > 1 && ` in the logs of ${counted(totals.cameras, 'camera')}`}
      {cameras.length === 1 && cameras.some(lacksLog) && ' (log incomplete)'}
    </Value>
  );
}

function Reachable({ camera: { before, after, contactedAt } }: { camera: CameraEvidence }): ReactNode {
  return (
    <>
      <Value tone={!after.reachable && 'red'}>
        {before.failedTries > 0 ? `On attempt ${before.failedTries + 1}` : 'Yes'} →{' '}
        {after.reachable ? 'Yes' : 'No'}
      </Value>{' '}
      <Value tone="dimmed">
        <Ago value={contactedAt} />
      </Value>
    </>
  );
}

function LastCheck({ camera: { finding, checkedAt } }: { camera: CameraEvidence }): ReactNode {
  if (finding === null) return <Value tone="dimmed">Not checked yet</Value>;
  return (
    <>
      <Value tone={finding !== 'healthy' && 'red'}>{FINDING_WORDS[finding]}</Value>{' '}
      <Value tone="dimmed">
        <Ago value={checkedAt} />
      </Value>
    </>
  );
}

export function EvidenceTable({ cameras }: { cameras: readonly CameraEvidence[] }): ReactNode {
  const [shown, pager] = useCameraPage(worstFirst(cameras), 'evidence-page');
  const logged = METRICS.map(
    ([heading, metric]) =>
      [
        heading,
        (camera: CameraEvidence): ReactNode => <Logged cameras={[camera]} metric={metric} />,
      ] as const,
  );
  return (
    <div>
      <Text size="xs" mb={4}>
        <b>Before → after the change.</b>
        {cameras.length > 1 &&
          METRICS.map(([heading, metric]) => (
            <span key={metric}>
              {' '}
              {heading}: <Logged cameras={cameras} metric={metric} />.
            </span>
          ))}
      </Text>
      <Listing
        label="Changed cameras"
        items={shown}
        keyOf={({ name }) => name}
        columns={{
          Camera: ({ name }) => (
            <Anchor component={Link} href={href(['cameras', name])} inherit>
              {name}
            </Anchor>
          ),
          Wave: ({ wave }) => wave,
          Period: ({ seconds }) => span(seconds),
          ...Object.fromEntries(logged),
          Reachable: (camera) => <Reachable camera={camera} />,
          'Last check': (camera) => <LastCheck camera={camera} />,
        }}
      />
      {pager}
    </div>
  );
}
