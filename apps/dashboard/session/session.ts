import { createContext, use } from 'react';
import type { Role, Session } from '#contracts';
import { setCsrfToken } from '../api/client.ts';
import { queryClient, SESSION_KEY } from '../api/queries.ts';

export const SessionContext = createContext<Session | null>(null);

export function useSession(): Session {
  const session = use(SessionContext);
  if (!session) throw new Error('Nobody is signed in.');
  return session;
}

const RANK: Record<Role, number> = { viewer: 0, operator: 1, admin: 2 };

/** Whether to offer a control. The server decides again when it is used. */
export function useMay(role: Role): boolean {
  return RANK[useSession().role] >= RANK[role];
}

/** What one user saw is not kept for the next. */
export function switchSession(session: Session | null): void {
  setCsrfToken(session?.csrfToken ?? '');
  queryClient.setQueryData(SESSION_KEY, session);
  queryClient.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== SESSION_KEY[0] });
}
