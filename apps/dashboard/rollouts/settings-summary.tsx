import { Table } from '@mantine/core';
import type { ReactNode } from 'react';
import type { RolloutSettings } from '#contracts';
import { useTimeZone } from '../ui/time-zone.ts';
import { counted, exactSpan, formatNumber, timeText } from '../ui/wording.ts';

function failuresText({ maxFailures, minSample }: RolloutSettings): string {
  if (maxFailures === null) return 'Any number: failures do not stop it';
  if (typeof maxFailures === 'number') return `${counted(maxFailures, 'camera')} in all`;
  return `${maxFailures} of each wave, judged once ${formatNumber(minSample)} or all have ended`;
}

function rowsOf(settings: RolloutSettings, zone: string): [string, string | false][] {
  const { waves, concurrency, perMinute, labelLimits, soakSeconds, healthGate, startAt, windows } = settings;
  const limits = [
    concurrency !== null && `${formatNumber(concurrency)} at a time`,
    perMinute !== null && `${formatNumber(perMinute)} a minute`,
    ...labelLimits.map(
      ({ label, value, concurrency: most }) =>
        `${formatNumber(most)} at a time for ${value === undefined ? `each ${label}` : `${label}=${value}`}`,
    ),
  ];
  const gates = [
    soakSeconds > 0 && `Soak ${exactSpan(soakSeconds)}`,
    healthGate && 'Health gate',
    settings.approval && 'Approval',
  ];
  const offlineLimit = exactSpan(settings.offlineSeconds);
  const offlineTexts = {
    fail: 'Counts as failed',
    wait: `Holds up its wave for up to ${offlineLimit}`,
    skip: `Is skipped, and catches up within ${offlineLimit}`,
  };
  return [
    ['Wave sizes', waves[0] === '100%' ? 'All at once' : waves.join(', ')],
    ['After a wave', gates.filter(Boolean).join(' · ') || false],
    ['Failures allowed', failuresText(settings)],
    [
      'When a gate trips',
      (healthGate || settings.maxFailures !== null) &&
        (settings.onBreach === 'pause' ? 'Pause' : 'Roll back'),
    ],
    ['Limits', limits.filter(Boolean).join(' · ') || 'None'],
    ['An offline camera', offlineTexts[settings.offline]],
    ['Retries', formatNumber(settings.retries)],
    ['Start', startAt === null ? 'At once' : timeText(startAt, zone)],
    ['Windows', windows.length > 0 && `${windows.join(' · ')}, by each camera's clock`],
    ['Continuous', settings.continuous && 'Takes in cameras that come to match, until it is cancelled'],
  ];
}

export function SettingsSummary({ settings }: { settings: RolloutSettings }): ReactNode {
  const [zone] = useTimeZone();
  return (
    <Table verticalSpacing={4} horizontalSpacing={0}>
      <Table.Tbody>
        {rowsOf(settings, zone).map(
          ([label, text]) =>
            text !== false && (
              <Table.Tr key={label}>
                <Table.Th scope="row" w={140} fw={400} c="dimmed">
                  {label}
                </Table.Th>
                <Table.Td style={{ overflowWrap: 'anywhere' }}>{text}</Table.Td>
              </Table.Tr>
            ),
        )}
      </Table.Tbody>
    </Table>
  );
}
