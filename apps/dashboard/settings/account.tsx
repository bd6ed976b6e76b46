import { Button, Stack, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { MIN_PASSWORD_LENGTH } from '#contracts';
import { api } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { useSession } from '../session/session.ts';
import { Panel } from '../ui/page.tsx';
import { Failure } from '../ui/states.tsx';
import { PasswordField } from './password-field.tsx';

const BLANK = { current: '', password: '', again: '' };

export function Account(): ReactNode {
  const { name, role, hasPassword } = useSession();
  const [{ current, password, again }, setForm] = useState(BLANK);
  const typing = (key: keyof typeof BLANK) => (value: string) =>
    setForm((form) => ({ ...form, [key]: value }));
  const save = useAction(() => api.PUT('/api/v1/session/password', { body: { current, password } }), {
    done: 'Your password is changed, and your other browsers are signed out.',
    showsError: true,
    onSuccess: () => setForm(BLANK),
  });
  return (
    <Panel title="Your account">
      <Text size="sm" mb="sm">
        You are signed in as <b>{name}</b>, with the role {role}.
        {!hasPassword &&
          ' You signed in with a link that was created with an API token, so there is no password to change.'}
      </Text>
      {hasPassword && (
        <Stack
          component="form"
          gap="sm"
          maw={340}
          onSubmit={(event) => {
            event.preventDefault();
            save.mutate();
          }}
        >
          <input hidden readOnly autoComplete="username" value={name} />
          <PasswordField
            label="Current password"
            autoComplete="current-password"
            value={current}
            onChange={typing('current')}
          />
          <PasswordField
            label="New password"
            description={`At least ${MIN_PASSWORD_LENGTH} characters.`}
            value={password}
            onChange={typing('password')}
          />
          <PasswordField
            label="Confirm new password"
            value={again}
            onChange={typing('again')}
            error={!password.startsWith(again) && 'The passwords do not match.'}
          />
          <Failure error={save.error} />
          <Button
            type="submit"
            w="fit-content"
            loading={save.isPending}
            disabled={current === '' || password.length < MIN_PASSWORD_LENGTH || again !== password}
          >
            Change password
          </Button>
        </Stack>
      )}
    </Panel>
  );
}
