import { Button, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { useAction } from '../api/queries.ts';
import { FormDialog } from '../ui/form-dialog.tsx';

interface RemovalProps {
  verb: 'Remove' | 'Revoke';
  name: string;
  act: () => Promise<unknown>;
  /** What follows from it. */
  children: ReactNode;
}

/** A row's button that asks before it acts. */
export function Removal({ verb, name, act, children }: RemovalProps): ReactNode {
  const [asking, setAsking] = useState(false);
  const action = useAction(act, {
    done: `${verb}d ${name}.`,
    showsError: true,
    onSuccess: () => setAsking(false),
  });
  return (
    <>
      <Button
        variant="subtle"
        color="red"
        size="compact-xs"
        aria-label={`${verb} ${name}`}
        onClick={() => {
          action.reset();
          setAsking(true);
        }}
      >
        {verb}
      </Button>
      {asking && (
        <FormDialog
          title={`${verb} ${name}?`}
          submit={verb}
          destructive
          action={action}
          onSubmit={() => action.mutate()}
          onClose={() => setAsking(false)}
        >
          <Text size="sm">{children}</Text>
        </FormDialog>
      )}
    </>
  );
}
