import { Alert, Button, Skeleton, Stack, Text } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import { CircleAlert } from 'lucide-react';
import type { ReactNode } from 'react';

export function Loading({ rows = 4 }: { rows?: number }): ReactNode {
  return (
    <Stack gap="xs" role="status" aria-label="Loading" aria-busy>
      {Array.from({ length: rows }, (_, row) => (
        <Skeleton key={row} height={22} width={`${100 - (row % 3) * 12}%`} />
      ))}
    </Stack>
  );
}

interface EmptyProps {
  title: string;
  hint?: string;
  /** What to do about it. */
  children?: ReactNode;
}

export function Empty({ title, hint, children }: EmptyProps): ReactNode {
  return (
    <Stack align="center" gap="xs" py="lg" ta="center">
      <Text fw={600}>{title}</Text>
      {hint !== undefined && (
        <Text c="dimmed" size="xs" maw={460}>
          {hint}
        </Text>
      )}
      {children}
    </Stack>
  );
}

/** Shows nothing without an error, so a form can always hold one. */
export function Failure({ error, retry }: { error: Error | null; retry?: () => void }): ReactNode {
  if (!error) return null;
  return (
    <Alert color="red" icon={<CircleAlert size={16} />} p="xs">
      <Text size="xs" style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}>
        {error.message}
      </Text>
      {retry && (
        <Button variant="default" mt="xs" onClick={retry}>
          Try again
        </Button>
      )}
    </Alert>
  );
}

interface LoadedProps<Data> {
  query: Pick<UseQueryResult<Data>, 'data' | 'error'> & { refetch(): unknown };
  rows?: number;
  children: (data: Data) => ReactNode;
}

/** A query's three states. When a refresh fails, the last data stays under the error. */
export function Loaded<Data>({ query, rows, children }: LoadedProps<Data>): ReactNode {
  return (
    <>
      <Failure error={query.error} retry={() => void query.refetch()} />
      {query.data === undefined ? !query.error && <Loading rows={rows} /> : children(query.data)}
    </>
  );
}
