import { Anchor, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { lacksLog, type CameraEvidence } from '#contracts';
import { href } from '../../ui/address.ts';
import { Listing } from '../../ui/listing.tsx';
import { useCameraPage } from '../../ui/paging.tsx';
import { Ago } from '../../ui/time.tsx';
import { counted, figure, span } from '../../ui/wording.ts';
import { FINDING_WORDS, tallyOf, worstFirst, type Sign } from './figures.ts';

const SIGNS: [heading: string, Sign][] = [
  ['Firings', 'firings'],
  ['Errors', 'errors'],
  ['Failed processes', 'failedProcesses'],
];

function Figure({ tone, children }: { tone?: 'red' | 'dimmed' | false; children: ReactNode }): ReactNode {
  return (
    <Text span inherit c={tone === false ? undefined : tone} fw={tone === 'red' ? 600 : undefined}>
      {children}
    </Text>
  );
}

function Logged({ cameras, sign }: { cameras: readonly CameraEvidence[]; sign: Sign }): ReactNode {
  const tally = tallyOf(cameras, sign);
  if (!tally) return <Figure tone="dimmed">Not logged</Figure>;
  return (
    <Figure tone={sign !== 'firings' && tally.after > tally.before && 'red'}>
      {figure(tally.before)} → {figure(tally.after)}
      {cameras.length > 1 && ` in the logs of ${counted(tally.cameras, 'camera')}`}
      {cameras.length === 1 && cameras.some(lacksLog) && ' (log incomplete)'}
    </Figure>
  );
}

function Reachable({ camera: { before, after, contactedAt } }: { camera: CameraEvidence }): ReactNode {
  return (
    <>
      <Figure tone={!after.reachable && 'red'}>
        {before.failedTries > 0 ? `At try ${before.failedTries + 1}` : 'Yes'} →{' '}
        {after.reachable ? 'Yes' : 'No'}
      </Figure>{' '}
      <Figure tone="dimmed">
        <Ago value={contactedAt} />
      </Figure>
    </>
  );
}

function LastCheck({ camera: { finding, checkedAt } }: { camera: CameraEvidence }): ReactNode {
  if (finding === null) return <Figure tone="dimmed">Not checked yet</Figure>;
  return (
    <>
      <Figure tone={finding !== 'healthy' && 'red'}>{FINDING_WORDS[finding]}</Figure>{' '}
      <Figure tone="dimmed">
        <Ago value={checkedAt} />
      </Figure>
    </>
  );
}

export function EvidenceTable({ cameras }: { cameras: readonly CameraEvidence[] }): ReactNode {
  const [shown, pager] = useCameraPage(worstFirst(cameras), 'evidence-page');
  const logged = SIGNS.map(
    ([heading, sign]) =>
      [heading, (camera: CameraEvidence): ReactNode => <Logged cameras={[camera]} sign={sign} />] as const,
  );
  return (
    <div>
      <Text size="xs" mb={4}>
        <b>Before → after the change.</b>
        {cameras.length > 1 &&
          SIGNS.map(([heading, sign]) => (
            <span key={sign}>
              {' '}
              {heading}: <Logged cameras={cameras} sign={sign} />.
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
