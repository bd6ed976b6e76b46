import { Button, Group, NumberInput, SimpleGrid, Stack, Table, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { LogRetention, type LogDrops, type LogStatus } from '#contracts';
import { api, reply } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { useMay } from '../session/session.ts';
import { FormDialog } from '../ui/form-dialog.tsx';
import { Panel } from '../ui/page.tsx';
import { Loaded } from '../ui/states.tsx';
import { counted, formatNumber } from '../ui/wording.ts';
import { daysDropped, sizeText } from './stored-days.ts';

const DROPS: [keyof LogDrops, string][] = [
  ['syslogStrangers', 'Syslog from an address that no camera has'],
  ['syslogAmbiguous', 'Syslog from an address that several cameras share'],
  ['syslogOverload', 'UDP syslog that arrived faster than it could be stored'],
  ['agentBatchesDeferred', 'Agent log batches postponed under high load (the agent sends them again)'],
  ['agentBatchesInvalid', 'Agent log batches that could not be read'],
];

export function Retention(): ReactNode {
  const mayChange = useMay('admin');
  const status = useQuery({
    queryKey: ['logs', 'status'],
    queryFn: ({ signal }) => reply(api.GET('/api/v1/logs/status', { signal })),
  });
  return (
    <Loaded query={status}>
      {(data) => (
        <SimpleGrid cols={{ base: 1, md: 2 }} spacing="sm">
          <Stack gap="sm">
            <Panel title="Retention">
              <Text size="sm">
                Logs are kept for {counted(data.retentionDays, 'day')} plus today. Older logs are deleted one
                full day at a time.
              </Text>
              {mayChange && <RetentionForm key={data.retentionDays} status={data} />}
            </Panel>
            <Panel title="Rejected log messages">
              <Table horizontalSpacing={0}>
                <Table.Tbody>
                  {DROPS.map(([key, label]) => (
                    <Table.Tr key={key}>
                      <Table.Th scope="row" fw={400}>
                        {label}
                      </Table.Th>
                      <Table.Td
                        ta="right"
                        pl="sm"
                        {...(data.dropped[key] > 0 ? { fw: 700 } : { c: 'dimmed' })}
                      >
                        {formatNumber(data.dropped[key])}
                      </Table.Td>
                    </Table.Tr>
                  ))}
                </Table.Tbody>
              </Table>
            </Panel>
          </Stack>
          <Stored days={data.days} />
        </SimpleGrid>
      )}
    </Loaded>
  );
}

function Stored({ days }: { days: LogStatus['days'] }): ReactNode {
  const largest = Math.max(1, ...days.map(({ bytes }) => bytes));
  return (
    <Panel
      title="Stored logs"
      actions={<Text size="xs">{`${sizeText(days)} in ${counted(days.length, 'day')} (UTC)`}</Text>}
    >
      <Stack
        gap={2}
        mah={480}
        tabIndex={0}
        role="group"
        aria-label="Size of each day"
        style={{ overflowY: 'auto' }}
      >
        {days
          .toSorted((a, b) => b.day.localeCompare(a.day))
          .map((day) => (
            <Group key={day.day} gap="xs" wrap="nowrap" fz="xs">
              <span style={{ width: 84 }}>{day.day}</span>
              <div style={{ flex: 1 }}>
                <div style={{ height: 8, width: `${(100 * day.bytes) / largest}%`, background: '#748ffc' }} />
              </div>
              <span style={{ width: 64, textAlign: 'right' }}>{sizeText([day])}</span>
            </Group>
          ))}
      </Stack>
    </Panel>
  );
}

function RetentionForm({ status }: { status: LogStatus }): ReactNode {
  const [typed, setTyped] = useState<number | string>(status.retentionDays);
  const [asking, setAsking] = useState(false);
  const days = Number(typed);
  const isValid = LogRetention.safeParse({ days }).success;
  const lost = isValid ? daysDropped(status.days, days, Date.now()) : [];
  const save = useAction(() => api.PUT('/api/v1/logs/retention', { body: { days } }), {
    done: `Logs are now kept for ${counted(days, 'day')}.`,
    showsError: true,
    onSuccess: () => setAsking(false),
  });
  const dates = [...new Set([lost[0]?.day, lost.at(-1)?.day])].join(' to ');
  const loss =
    lost.length === 0
      ? 'No stored logs are deleted now.'
      : `This immediately and permanently deletes ${counted(lost.length, 'day')} of logs for all cameras: ${dates} (UTC), ${sizeText(lost)}.`;
  const isChange = isValid && days !== status.retentionDays;
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        setAsking(true);
      }}
    >
      <Group gap="xs" align="flex-end" my="xs">
        <NumberInput
          label="Days to keep"
          w={120}
          hideControls
          allowDecimal={false}
          value={typed}
          onChange={setTyped}
          error={!isValid}
        />
        <Button type="submit" disabled={!isChange}>
          Change
        </Button>
      </Group>
      <Text size="xs" role="status" c={!isValid || lost.length > 0 ? 'red' : 'dimmed'}>
        {isValid ? isChange && loss : 'Enter a number from 1 to 3,650.'}
      </Text>
      {asking && (
        <FormDialog
          title={`Keep logs for ${counted(days, 'day')}?`}
          submit={lost.length > 0 ? `Delete ${counted(lost.length, 'day')} of logs` : 'Save'}
          destructive={lost.length > 0}
          action={save}
          onSubmit={() => save.mutate()}
          onClose={() => setAsking(false)}
        >
          <Text size="sm">{loss}</Text>
        </FormDialog>
      )}
    </form>
  );
}
