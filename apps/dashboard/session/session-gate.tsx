import { Center, Loader } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { Session } from '#contracts';
import { api, reply, setCsrfToken } from '../api/client.ts';
import { SESSION_KEY } from '../api/queries.ts';
import { Failure } from '../ui/states.tsx';
import { SessionContext } from './session.ts';
import { SignIn } from './sign-in.tsx';

let linkError: string | undefined;

/** A sign-in link carries its secret after the `#`, which a browser sends to no server or log. */
async function followLink(): Promise<void> {
  const link = new URLSearchParams(location.hash.slice(1)).get('link');
  if (link === null) return;
  history.replaceState(null, '', location.pathname + location.search);
  try {
    await api.POST('/api/v1/session', { body: { link } });
  } catch (error) {
    linkError = (error as Error).message;
  }
}

let linkFollowed: Promise<void> | undefined;

async function currentSession(): Promise<Session | null> {
  await (linkFollowed ??= followLink());
  const { session } = await reply(api.GET('/api/v1/session'));
  setCsrfToken(session?.csrfToken ?? '');
  if (session) linkError = undefined;
  return session;
}

/** Shows its children to a signed-in user, and otherwise the sign-in form, at the same address. */
export function SessionGate({ children }: { children: ReactNode }): ReactNode {
  const query = useQuery({ queryKey: SESSION_KEY, queryFn: currentSession });
  if (query.data) return <SessionContext value={query.data}>{children}</SessionContext>;
  if (query.data === null) return <SignIn notice={linkError} />;
  return (
    <Center component="main" h="100dvh">
      {query.error ? (
        <Failure error={query.error} retry={() => void query.refetch()} />
      ) : (
        <Loader role="status" aria-label="Loading" />
      )}
    </Center>
  );
}
