import { Table } from '@mantine/core';
import type { ReactNode } from 'react';
import type { RolloutSettings } from '#contracts';
import { useTimeZone } from '../ui/time-zone.ts';
import { counted, exactSpan, formatNumber, timeText } from '../ui/wording.ts';

function failuresText({ maxFailures, minSample }: RolloutSettings): string {
  if (maxFailures === null) return 'No limit';
  if (typeof maxFailures === 'number') return `${counted(maxFailures, 'camera')} in total`;
  return `${maxFailures} of each wave, checked after ${counted(minSample, 'camera')} or the whole wave`;
}

function rowsOf(settings: RolloutSettings, zone: string): [string, string | false][] {
  const { waves, concurrency, perMinute, labelLimits, soakSeconds, healthGate, startAt, windows } = settings;
  const limits = [
    concurrency !== null && `${formatNumber(concurrency)} at a time`,
    perMinute !== null && `${formatNumber(perMinute)} per minute`,
    ...labelLimits.map(
      ({ label, value, concurrency: most }) =>
        `${formatNumber(most)} at a time for ${value === undefined ? `each ${label}` : `${label}=${value}`}`,
    ),
  ];
  const gates = [
    soakSeconds > 0 && `Soak time ${exactSpan(soakSeconds)}`,
    healthGate && 'Health gate',
    settings.approval && 'Approval',
  ];
  const offlineLimit = exactSpan(settings.offlineSeconds);
  const offlineTexts = {
    fail: 'Count it as failed',
    wait: `Wait for it for up to ${offlineLimit}`,
    skip: `Skip it, and deploy if it is online again within ${offlineLimit}`,
  };
  return [
    ['Wave sizes', waves[0] === '100%' ? 'All at once' : waves.join(', ')],
    ['After a wave', gates.filter(Boolean).join(' · ') || false],
    ['Failures allowed', failuresText(settings)],
    [
      'When a gate fails',
      (healthGate || settings.maxFailures !== null) &&
        (settings.onBreach === 'pause' ? 'Pause' : 'Roll back'),
    ],
    ['Limits', limits.filter(Boolean).join(' · ') || 'None'],
    ['If a camera is offline', offlineTexts[settings.offline]],
    ['Retries', formatNumber(settings.retries)],
    ['Start', startAt === null ? 'Immediately' : timeText(startAt, zone)],
    ['Maintenance windows', windows.length > 0 && `${windows.join(' · ')}, in each camera's time zone`],
    ['Continuous', settings.continuous && 'Also deploys to cameras that match later, until you cancel it'],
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
                <Table.Th scope="row" w={170} fw={400} c="dimmed">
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
