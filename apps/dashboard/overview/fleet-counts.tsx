import { Anchor, Group, Paper, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { CAMERA_STATUSES, type CameraStatus, type FleetSummary } from '#contracts';
import { term } from '../cameras/selector-text.ts';
import { STATUS_LABELS } from '../cameras/status.ts';
import { href } from '../ui/address.ts';
import { Panel } from '../ui/page.tsx';

import { formatNumber } from '../ui/wording.ts';
import classes from './overview.module.css';

const FACETS_SHOWN = 5;
const VALUES_SHOWN = 6;
/** The other statuses are shown only while a camera has them. */
const ALWAYS_SHOWN: readonly CameraStatus[] = [
  'synced',
  'offline',
  'failing',
  'drifted',
  'outdated',
  'clock',
];

interface Tile {
  label: string;
  count: number;
  to: string;
  color?: string;
  hint?: string;
}

function tilesOf({ total, statuses: counts }: FleetSummary): Tile[] {
  const statuses = new Set([...ALWAYS_SHOWN, ...CAMERA_STATUSES.filter((status) => counts[status] > 0)]);
  return [
    { label: 'Cameras', count: total, to: '/cameras' },
    ...[...statuses].map((status) => ({
      ...STATUS_LABELS[status],
      count: counts[status],
      to: href(['cameras'], { status }),
    })),
  ];
}

export function FleetCounts({ summary }: { summary: FleetSummary }): ReactNode {
  return (
    <section aria-label="Cameras by status" className={classes.tiles}>
      {tilesOf(summary).map(({ label, count, to, color, hint }) => (
        <Paper key={label} component={Link} href={to} title={hint} withBorder p="sm" className={classes.tile}>
          <Text size="xs" c="dimmed">
            {label}
          </Text>
          <Text fz={26} fw={600} lh={1.25} c={count > 0 ? color : 'dimmed'}>
            {formatNumber(count)}
          </Text>
        </Paper>
      ))}
    </section>
  );
}

export function FleetBreakdown({ summary }: { summary: FleetSummary }): ReactNode {
  const facets = [
    ...summary.facets.filter(({ isLabel }) => isLabel).slice(0, FACETS_SHOWN - 2),
    ...summary.facets.filter(({ key, isLabel }) => !isLabel && ['model', 'template'].includes(key)),
  ];
  if (facets.length === 0) return null;
  return (
    <Panel title="Cameras by group">
      <Stack gap={6}>
        {facets.map((facet) => (
          <Group key={term(facet, '')} gap="xs" wrap="nowrap" align="flex-start">
            <Text size="xs" c="dimmed" w={70} flex="none" truncate lh="24px">
              {facet.key}
            </Text>
            <Group gap="0 14px" miw={0}>
              {facet.values.slice(0, VALUES_SHOWN).map(({ value, count }) => (
                <Anchor
                  key={value}
                  component={Link}
                  href={href(['cameras'], { select: term(facet, value) })}
                  size="xs"
                  lh="24px"
                  truncate
                >
                  {value}{' '}
                  <Text span inherit c="dimmed">
                    {formatNumber(count)}
                  </Text>
                </Anchor>
              ))}
              {facet.values.length > VALUES_SHOWN && (
                <Text size="xs" c="dimmed">
                  and more
                </Text>
              )}
            </Group>
          </Group>
        ))}
      </Stack>
    </Panel>
  );
}
