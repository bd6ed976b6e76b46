import { Anchor, Button, Group, NativeSelect, Stack, Text, TextInput } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { api, reply } from '../api/client.ts';
import { detailText } from '../logs/detail-text.ts';
import { printable } from '../logs/printable.ts';
import { useFilters } from '../ui/address.ts';
import { Panel } from '../ui/page.tsx';
import { HistoryPager, useBefore } from '../ui/paging.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Time } from '../ui/time.tsx';
import { actionText } from './audit-actions.ts';
import { Listing } from '../ui/listing.tsx';

const PAGE = 50;
const BRIEF = 110;
const AREAS = new Map([
  ['', 'All actions'],
  ['camera.', 'Cameras'],
  ['template.', 'Templates'],
  ['variable.', 'Variables'],
  ['rollout.', 'Rollouts'],
  ['search.', 'Saved searches'],
  ['logs.', 'Retention'],
  ['session.', 'Sign-ins'],
  ['session.refuse', 'Failed sign-ins'],
  ['user.', 'Users'],
  ['token.', 'Tokens'],
  ['webhook.', 'Webhooks'],
]);

export function Audit(): ReactNode {
  const [filters, change] = useFilters();
  const [actor = '', action = '', subject = ''] = ['actor', 'action', 'subject'].map(
    (key) => filters.get(key) ?? '',
  );
  const [who] = useDebouncedValue(actor.trim(), 300);
  const [what] = useDebouncedValue(subject.trim(), 300);
  const before = useBefore();
  const query = {
    actor: who || undefined,
    action: action || undefined,
    subject: what || undefined,
    before,
    limit: PAGE + 1,
  };
  const trail = useQuery({
    queryKey: ['audit', query],
    queryFn: ({ signal }) => reply(api.GET('/api/v1/audit', { params: { query }, signal })),
    placeholderData: keepPreviousData,
  });
  const type = (key: string, value: string): void =>
    change({ [key]: value, before: null }, { replace: true });
  const filtering = (key: string, value: string, text = value): ReactNode => (
    <Anchor
      component="button"
      type="button"
      ta="left"
      inherit
      title="Filter by this value"
      style={{ overflowWrap: 'anywhere', minWidth: '5em' }}
      onClick={() => change({ [key]: value, before: null })}
    >
      {printable(text)}
    </Anchor>
  );
  const areas = new Map([...AREAS, [action, AREAS.get(action) ?? actionText(action)]]);
  return (
    <Panel title="Audit trail">
      <Stack gap="xs">
        <Group gap="xs" align="flex-end">
          <TextInput
            label="User"
            placeholder="Exact name"
            maxLength={200}
            value={actor}
            onChange={({ target }) => type('actor', target.value)}
          />
          <NativeSelect
            label="Action"
            data={[...areas].map(([value, label]) => ({ value, label }))}
            value={action}
            onChange={({ target }) => type('action', target.value)}
          />
          <TextInput
            label="Subject"
            placeholder="Exact name"
            maxLength={1000}
            value={subject}
            onChange={({ target }) => type('subject', target.value)}
          />
          {actor + action + subject !== '' && (
            <Button
              variant="subtle"
              onClick={() => change({ actor: null, action: null, subject: null, before: null })}
            >
              Clear filters
            </Button>
          )}
        </Group>
        <Loaded query={trail} rows={8}>
          {({ items }) => (
            <>
              {items.length === 0 ? (
                <Empty title="No record matches" />
              ) : (
                <Listing
                  label="Audit trail"
                  items={items.slice(0, PAGE)}
                  keyOf={({ id }) => id}
                  columns={{
                    Time: ({ time }) => <Time value={time} />,
                    User: (item) => filtering('actor', item.actor),
                    From: ({ via, address }) => (
                      <span title={via ?? undefined}>
                        {[via === 'session' ? 'browser' : via?.split(' ')[0], address]
                          .filter(Boolean)
                          .join(', ')}
                      </span>
                    ),
                    Action: (item) => filtering('action', item.action, actionText(item.action)),
                    Subject: (item) => item.subject !== '' && filtering('subject', item.subject),
                    Detail: ({ detail }) => <Detail text={printable(detailText(detail))} />,
                  }}
                />
              )}
              <HistoryPager items={items} size={PAGE} />
            </>
          )}
        </Loaded>
      </Stack>
    </Panel>
  );
}

function Detail({ text }: { text: string }): ReactNode {
  const [whole, setWhole] = useState(false);
  if (text === '') return null;
  const isCut = !whole && text.length > BRIEF;
  return (
    <Text span inherit c="dimmed" style={{ overflowWrap: 'anywhere' }}>
      {isCut ? `${text.slice(0, BRIEF)}… ` : text}
      {isCut && (
        <Anchor component="button" type="button" inherit onClick={() => setWhole(true)}>
          Show all
        </Anchor>
      )}
    </Text>
  );
}
