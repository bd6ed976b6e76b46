import { Button, Group, NativeSelect, Stack, Table, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import type { Replay, ReplayedEvent } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { Panel } from '../../ui/page.tsx';
import { Failure } from '../../ui/states.tsx';
import { Time } from '../../ui/time.tsx';
import { counted, formatNumber } from '../../ui/wording.ts';
import { CameraNames } from '../camera-names.tsx';
import type { Change } from './change.ts';

const DAYS = [1, 7, 14, 31].map((days) => ({ value: String(days), label: counted(days, 'day') }));
const MEASURES = [
  ['runs', 'Runs'],
  ['skips', 'Skipped'],
  ['terminations', 'Terminated'],
] as const;

const differs = ({ before, after }: ReplayedEvent): boolean =>
  MEASURES.some(([key]) => before[key] !== after[key]);

export function ReplayStep({ change }: { change: Change }): ReactNode {
  const [days, setDays] = useState('7');
  const replay = useAction(
    () => reply(api.POST('/api/v1/replay', { body: { ...change, days: Number(days) } })),
    {
      readOnly: true,
      showsError: true,
    },
  );
  return (
    <Panel title="Replay recorded inputs">
      <Stack gap="sm">
        <Text size="xs" c="dimmed">
          Optional. The inputs that the agents recorded are replayed twice: with the current files, and with
          the change. Nothing is sent to a camera. It takes up to two minutes.
        </Text>
        <Group gap="xs" align="flex-end">
          <NativeSelect
            label="Period"
            data={DAYS}
            value={days}
            onChange={({ target }) => setDays(target.value)}
          />
          <Button variant="default" loading={replay.isPending} onClick={() => replay.mutate()}>
            Run replay
          </Button>
        </Group>
        <Failure error={replay.error} />
        {replay.data && <Outcome replay={replay.data} />}
      </Stack>
    </Panel>
  );
}

function Outcome({ replay: { from, events, cameras, leftOut } }: { replay: Replay }): ReactNode {
  const inputs = cameras.reduce((sum, camera) => sum + camera.inputs, 0);
  const affected = cameras.filter((camera) => camera.events.some(differs)).map(({ name }) => name);
  return (
    <>
      <Text size="xs" role="status">
        Replayed {counted(inputs, 'recorded input')} of {counted(cameras.length, 'camera')} since{' '}
        <Time value={from} />.
      </Text>
      {events.length > 0 && (
        <Table aria-label="Events, now and with the change">
          <Table.Thead>
            <Table.Tr>
              <Table.Th>Event</Table.Th>
              {MEASURES.map(([key, label]) => (
                <Table.Th key={key}>{label}, now → after</Table.Th>
              ))}
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {events.map(({ file, event, before, after }) => (
              <Table.Tr key={`${event} ${file}`}>
                <Table.Td style={{ overflowWrap: 'anywhere' }}>
                  {file}, event {event}
                </Table.Td>
                {MEASURES.map(([key]) => (
                  <Table.Td key={key} {...(before[key] === after[key] ? { c: 'dimmed' } : { fw: 700 })}>
                    {formatNumber(before[key])} → {formatNumber(after[key])}
                  </Table.Td>
                ))}
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      )}
      {affected.length > 0 && <CameraNames lead="Would have behaved differently:" names={affected} />}
      {leftOut.map(({ reason, cameras: names }) => (
        <div key={reason}>
          <Text size="xs" c="dimmed">
            {counted(names.length, 'camera')} skipped: {reason}
          </Text>
          <CameraNames names={names} />
        </div>
      ))}
    </>
  );
}
