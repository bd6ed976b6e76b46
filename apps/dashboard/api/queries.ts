import { notifications } from '@mantine/notifications';
import {
  MutationCache,
  QueryCache,
  QueryClient,
  useMutation,
  type UseMutationResult,
} from '@tanstack/react-query';
import { ApiError } from './client.ts';

export const SESSION_KEY = ['session'];

function statusOf(error: unknown): number | undefined {
  return error instanceof ApiError ? error.problem.status : undefined;
}

/** A 401 may mean that the session has ended, and then the sign-in form takes the page's place. */
function recheckSession(error: unknown): void {
  if (statusOf(error) === 401) void queryClient.invalidateQueries({ queryKey: SESSION_KEY });
}

export const queryClient = new QueryClient({
  queryCache: new QueryCache({ onError: recheckSession }),
  mutationCache: new MutationCache({ onError: recheckSession }),
  defaultOptions: {
    // The server is often on a network without Internet, where browsers may call themselves offline.
    queries: {
      networkMode: 'always',
      staleTime: 2000,
      retry: (failures, error) => failures < 2 && [0, 502, 503].includes(statusOf(error) ?? 400),
    },
    mutations: { networkMode: 'always' },
  },
});

interface ActionOptions<Result, Input> {
  /** Announced after a success. */
  done?: string | ((result: Result, input: Input) => string);
  /** The caller shows `error` itself, as a form does. Otherwise a failure is announced. */
  showsError?: boolean;
  /** It only asks, as a preview does, so nothing needs to be read again. */
  readOnly?: boolean;
  onSuccess?: (result: Result, input: Input) => void;
}

/** Something that the user sets off. Whatever the page shows is read again afterwards. */
export function useAction<Result, Input = void>(
  act: (input: Input) => Promise<Result>,
  { done, showsError = false, readOnly = false, onSuccess }: ActionOptions<Result, Input> = {},
): UseMutationResult<Result, Error, Input> {
  return useMutation({
    mutationFn: act,
    onSuccess(result, input) {
      if (done !== undefined) {
        notifications.show({
          color: 'green',
          message: typeof done === 'string' ? done : done(result, input),
        });
      }
      onSuccess?.(result, input);
    },
    onError({ message }) {
      if (!showsError) notifications.show({ color: 'red', message, autoClose: 15_000 });
    },
    onSettled() {
      // After the render that `onSuccess` may have caused, so that a removed thing is not asked for.
      if (!readOnly) setTimeout(() => void queryClient.invalidateQueries(), 50);
    },
  });
}
