import { Anchor, Badge, Button, Group, Paper, Stack, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import type { AlertRule, SavedSearch } from '#contracts';
import { api } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { CameraNames } from '../rollouts/camera-names.tsx';
import { useMay } from '../session/session.ts';
import { href } from '../ui/address.ts';
import { FormDialog } from '../ui/form-dialog.tsx';
import { Page } from '../ui/page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Time } from '../ui/time.tsx';
import { counted, exactSpan } from '../ui/wording.ts';
import { SaveSearchDialog, useSavedSearches } from './save-search-dialog.tsx';
import { ALL_TIME } from './time-range.ts';

function ruleText(rule: AlertRule | null): string {
  if (rule === null) return 'No alert.';
  const what =
    rule.when === 'above' ? `more than ${counted(rule.count, 'match', 'matches')}` : 'a camera with no match';
  return `Alerts on ${what} within ${exactSpan(rule.seconds)}.`;
}

function AlertBadge({
  search: { alert, firingSince, error, checkedAt },
}: {
  search: SavedSearch;
}): ReactNode {
  if (alert === null) return null;
  if (firingSince !== null) return <Badge color="red">Firing</Badge>;
  if (error !== null) return <Badge color="orange">Cannot be checked</Badge>;
  return checkedAt === null ? <Badge color="gray">Not checked yet</Badge> : <Badge color="green">OK</Badge>;
}

function SearchCard({ search }: { search: SavedSearch }): ReactNode {
  const { name, query, since, alert, author, firingSince, silentCameras, error } = search;
  const mayChange = useMay('operator');
  const [dialog, setDialog] = useState<'edit' | 'delete'>();
  const close = (): void => setDialog(undefined);
  const remove = useAction(() => api.DELETE('/api/v1/searches/{name}', { params: { path: { name } } }), {
    done: `${name} is deleted.`,
    showsError: true,
    onSuccess: close,
  });
  return (
    <Paper component="section" aria-label={name} withBorder p="sm">
      <Group align="flex-start" gap="xs">
        <Stack gap={4} flex="1 1 260px" miw={0} style={{ overflowWrap: 'anywhere' }}>
          <Group gap="xs">
            <Anchor component={Link} href={href(['logs'], { query, since: since ?? ALL_TIME })} fw={600}>
              {name}
            </Anchor>
            <AlertBadge search={search} />
          </Group>
          <Text size="xs" ff="monospace">
            {query || '*'}
          </Text>
          <Text size="xs" c="dimmed">
            {ruleText(alert)} Saved by {author}. {error}
            {firingSince !== null && (
              <>
                {' '}
                Firing since <Time value={firingSince} />.
              </>
            )}
          </Text>
          {silentCameras.length > 0 && <CameraNames lead="No matching entries from:" names={silentCameras} />}
        </Stack>
        {mayChange && (
          <Group gap="xs">
            <Button variant="default" onClick={() => setDialog('edit')}>
              Edit
            </Button>
            <Button variant="default" onClick={() => setDialog('delete')}>
              Delete
            </Button>
          </Group>
        )}
      </Group>
      {dialog === 'edit' && <SaveSearchDialog search={search} onClose={close} />}
      {dialog === 'delete' && (
        <FormDialog
          title={`Delete ${name}?`}
          submit="Delete"
          destructive
          action={remove}
          onSubmit={() => remove.mutate()}
          onClose={close}
        >
          <Text size="sm">
            The search is deleted for all users{alert && ', and its alert stops'}. No log entry is deleted.
          </Text>
        </FormDialog>
      )}
    </Paper>
  );
}

export function SavedSearches(): ReactNode {
  return (
    <Page title="Saved searches and alerts" parent={{ label: 'Logs', href: '/logs' }}>
      <Loaded query={useSavedSearches()}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty
              title="No saved searches"
              hint="An operator can save a log search, and add an alert for too many matches or for a camera with no matches."
            />
          ) : (
            items.map((search) => <SearchCard key={search.name} search={search} />)
          )
        }
      </Loaded>
    </Page>
  );
}
