import { Badge, Button, Drawer, Text } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { useQuery } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { api, reply } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { useFilters } from '../ui/address.ts';
import { Panel } from '../ui/page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Ago, Time } from '../ui/time.tsx';
import { AddWebhook, eventName } from './add-webhook.tsx';
import { Listing } from '../ui/listing.tsx';
import { Removal } from './removal.tsx';

const STATES = {
  pending: { label: 'Pending', colour: 'orange' },
  delivered: { label: 'Sent', colour: 'green' },
  failed: { label: 'Failed', colour: 'red' },
};

export function Webhooks(): ReactNode {
  const webhooks = useQuery({
    queryKey: ['webhooks'],
    queryFn: ({ signal }) => reply(api.GET('/api/v1/webhooks', { signal })),
  });
  const [filters, change] = useFilters();
  const [adding, setAdding] = useState(false);
  const opened = webhooks.data?.items.find(({ name }) => name === filters.get('deliveries'))?.name;
  const add = (
    <Button leftSection={<Plus size={14} />} onClick={() => setAdding(true)}>
      Add a webhook
    </Button>
  );
  return (
    <Panel title="Webhooks" actions={add}>
      <Loaded query={webhooks}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty
              title="No webhooks yet"
              hint="A webhook notifies another system when a rollout pauses or ends, a camera drifts, or an alert fires."
            />
          ) : (
            <Listing
              label="Webhooks"
              items={items}
              keyOf={({ name }) => name}
              columns={{
                Name: ({ name }) => name,
                'Sent to': ({ origin }) => origin,
                Events: ({ events }) => events.map(eventName).join(' · '),
                Added: ({ createdAt }) => <Ago value={createdAt} />,
              }}
              actions={({ name }) => (
                <>
                  <TestButton name={name} />
                  <Button
                    variant="subtle"
                    size="compact-xs"
                    aria-label={`View messages to ${name}`}
                    onClick={() => change({ deliveries: name })}
                  >
                    View messages
                  </Button>
                  <Removal
                    verb="Remove"
                    name={name}
                    act={() => api.DELETE('/api/v1/webhooks/{name}', { params: { path: { name } } })}
                  >
                    No more messages are sent to it, including pending messages.
                  </Removal>
                </>
              )}
            />
          )
        }
      </Loaded>
      {adding && <AddWebhook onClose={() => setAdding(false)} />}
      <Drawer
        opened={opened !== undefined}
        onClose={() => change({ deliveries: null })}
        size={760}
        title={`Messages to ${opened ?? ''}`}
        styles={{ title: { fontWeight: 600 } }}
      >
        {opened !== undefined && <Messages name={opened} />}
      </Drawer>
    </Panel>
  );
}

function TestButton({ name }: { name: string }): ReactNode {
  const test = useAction(
    () => reply(api.POST('/api/v1/webhooks/{name}/test', { params: { path: { name } } })),
    {
      onSuccess: ({ delivered, error }) =>
        notifications.show(
          delivered
            ? { color: 'green', message: `Test message sent to ${name}.` }
            : {
                color: 'red',
                message: `The test message to ${name} failed: ${error ?? ''}`,
                autoClose: 15_000,
              },
        ),
    },
  );
  return (
    <Button
      variant="subtle"
      size="compact-xs"
      aria-label={`Test ${name}`}
      loading={test.isPending}
      onClick={() => test.mutate()}
    >
      Test
    </Button>
  );
}

function Messages({ name }: { name: string }): ReactNode {
  const messages = useQuery({
    queryKey: ['webhooks', name, 'deliveries'],
    queryFn: ({ signal }) =>
      reply(api.GET('/api/v1/webhooks/{name}/deliveries', { params: { path: { name } }, signal })),
    refetchInterval: 5000,
  });
  return (
    <Loaded query={messages}>
      {({ items }) =>
        items.length === 0 ? (
          <Empty title="No messages yet" hint="The last 100 messages are listed here for 7 days." />
        ) : (
          <Listing
            label="Messages"
            items={items}
            keyOf={({ id }) => id}
            columns={{
              Time: ({ createdAt }) => <Time value={createdAt} />,
              Event: ({ event }) => eventName(event),
              Attempts: ({ attempts }) => attempts,
              Result: ({ state, error, nextTryAt }) => (
                <>
                  <Badge color={STATES[state].colour}>{STATES[state].label}</Badge>
                  <Text size="xs" c="dimmed">
                    {error}{' '}
                    {state === 'pending' && nextTryAt !== null && (
                      <>
                        Next attempt <Ago value={nextTryAt} />.
                      </>
                    )}
                  </Text>
                </>
              ),
            }}
          />
        )
      }
    </Loaded>
  );
}
