import { Alert, Button, Center, Code, Group, Paper, Stack, Text, TextInput, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { useState, type ReactNode } from 'react';
import { api, reply } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import logo from '../shell/logo.svg';
import { switchSession } from './session.ts';

export function SignIn({ notice }: { notice: string | undefined }): ReactNode {
  useDocumentTitle('Sign in · camfleet');
  const [name, setName] = useState('');
  const [password, setPassword] = useState('');
  const signIn = useAction(() => reply(api.POST('/api/v1/session', { body: { name, password } })), {
    showsError: true,
    readOnly: true,
    onSuccess: switchSession,
  });
  const error = signIn.error?.message ?? notice;
  return (
    <Center component="main" mih="100dvh" p="md">
      <Paper
        component="form"
        withBorder
        p="xl"
        w={360}
        onSubmit={(event) => {
          event.preventDefault();
          signIn.mutate();
        }}
      >
        <Stack>
          <Group gap="xs">
            <img src={logo} alt="" width={28} height={28} />
            <Title order={1}>Sign in to camfleet</Title>
          </Group>
          {error !== undefined && <Alert color="red">{error}</Alert>}
          <TextInput
            label="User name"
            size="sm"
            autoComplete="username"
            autoCapitalize="none"
            autoFocus
            required
            withAsterisk={false}
            value={name}
            onChange={(event) => setName(event.target.value)}
          />
          <TextInput
            label="Password"
            size="sm"
            type="password"
            autoComplete="current-password"
            required
            withAsterisk={false}
            value={password}
            onChange={(event) => setPassword(event.target.value)}
          />
          <Button type="submit" size="sm" loading={signIn.isPending}>
            Sign in
          </Button>
          <Text size="xs" c="dimmed">
            If you have no password, run <Code>camfleet dashboard</Code> on the server. It prints a sign-in
            link.
          </Text>
        </Stack>
      </Paper>
    </Center>
  );
}
