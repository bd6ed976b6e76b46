import { Stack, Text } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, reply } from '../../api/client.ts';
import { Listing } from '../../ui/listing.tsx';
import { Panel } from '../../ui/page.tsx';
import { HistoryPager, useBefore } from '../../ui/paging.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Time } from '../../ui/time.tsx';

const PAGE = 20;

/** The server gives null for a secret. */
export function ValueText({ value, isSet }: { value: string | null; isSet: boolean }): ReactNode {
  return (
    <Text inherit ff={value ? 'monospace' : undefined} c={value ? undefined : 'dimmed'} lineClamp={3}>
      {!isSet ? 'Not set' : value === '' ? 'Empty' : (value ?? 'Secret')}
    </Text>
  );
}

/** The changes to a camera's own values, and to those of the groups that it is in now. */
export function VariableHistory({ camera }: { camera: string }): ReactNode {
  const query = { camera, before: useBefore(), limit: PAGE + 1 };
  const history = useQuery({
    queryKey: ['variable-history', query],
    queryFn: ({ signal }) => reply(api.GET('/api/v1/variables/history', { params: { query }, signal })),
    placeholderData: keepPreviousData,
  });
  return (
    <Panel title="Change history">
      <Loaded query={history}>
        {({ items }) => (
          <Stack gap="xs">
            {items.length === 0 ? (
              <Empty title="No changes yet" />
            ) : (
              <Listing
                label="Changes to variables"
                items={items.slice(0, PAGE)}
                keyOf={({ id }) => id}
                columns={{
                  Time: ({ time }) => <Time value={time} />,
                  User: ({ actor }) => actor,
                  'Applies to': ({ label }) => (label === null ? 'This camera' : `Group ${label}`),
                  Variable: ({ key }) => key,
                  'Old value': ({ before, action }) => (
                    <ValueText value={before} isSet={action !== 'added'} />
                  ),
                  'New value': ({ after, action }) => (
                    <ValueText value={after} isSet={action !== 'removed'} />
                  ),
                }}
              />
            )}
            <HistoryPager items={items} size={PAGE} />
          </Stack>
        )}
      </Loaded>
    </Panel>
  );
}
