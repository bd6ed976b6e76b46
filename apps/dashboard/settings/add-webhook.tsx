import { Checkbox, Stack, TextInput } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { NewWebhook, WEBHOOK_EVENTS } from '#contracts';
import { api, reply } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { FormDialog } from '../ui/form-dialog.tsx';
import { SecretDialog } from './secret-dialog.tsx';

const EVENT_NAMES = new Map([
  ['*', 'Every event'],
  ['rollout.*', 'Every rollout event'],
  ['camera.*', 'Every camera event'],
  ['alert.*', 'Every alert event'],
  ['rollout.finished', 'A rollout ends'],
  ['rollout.paused', 'A rollout pauses'],
  ['camera.drifted', 'A camera drifts'],
  ['alert.firing', 'An alert fires'],
  ['alert.resolved', 'An alert is resolved'],
  ['webhook.test', 'Test message'],
]);

export const eventName = (event: string): string => EVENT_NAMES.get(event) ?? event;

export function AddWebhook({ onClose }: { onClose: () => void }): ReactNode {
  const [name, setName] = useState('');
  const [url, setUrl] = useState('');
  const [events, setEvents] = useState<string[]>([...WEBHOOK_EVENTS]);
  const chosen = WEBHOOK_EVENTS.filter((event) => events.includes(event));
  const body = {
    name: name.trim(),
    url: url.trim(),
    ...(chosen.length < WEBHOOK_EVENTS.length && { events: chosen }),
  };
  const issues = NewWebhook.safeParse(body).error?.issues ?? [];
  const error = (key: string, typed: string): string | undefined => {
    const issue = issues.find(({ path }) => path[0] === key);
    return issue && typed !== '' ? `This value ${issue.message}.` : undefined;
  };
  const add = useAction(() => reply(api.POST('/api/v1/webhooks', { body })), { showsError: true });
  if (add.data) {
    return (
      <SecretDialog title={`Signing secret for ${add.data.name}`} secret={add.data.secret} onClose={onClose}>
        The receiver uses it to verify each message, as Standard Webhooks specifies.
      </SecretDialog>
    );
  }
  return (
    <FormDialog
      title="Add a webhook"
      submit="Add"
      disabled={issues.length > 0}
      action={add}
      onSubmit={() => add.mutate()}
      onClose={onClose}
    >
      <TextInput
        label="Name"
        data-autofocus
        maxLength={100}
        value={name}
        onChange={({ target }) => setName(target.value)}
        error={error('name', name)}
      />
      <TextInput
        label="URL"
        description="Only the host is shown later, because the path may contain a token."
        inputMode="url"
        autoComplete="off"
        maxLength={2000}
        value={url}
        onChange={({ target }) => setUrl(target.value)}
        error={error('url', url)}
      />
      <Checkbox.Group
        label="Send a message when"
        size="xs"
        value={events}
        onChange={setEvents}
        error={events.length === 0 && 'Choose at least one.'}
      >
        <Stack gap={6} my={4}>
          {WEBHOOK_EVENTS.map((event) => (
            <Checkbox key={event} value={event} label={eventName(event)} />
          ))}
        </Stack>
      </Checkbox.Group>
    </FormDialog>
  );
}
