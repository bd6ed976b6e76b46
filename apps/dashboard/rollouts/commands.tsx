import { Button, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import type { Rollout, RolloutCommand } from '#contracts';
import { api, reply } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { FormDialog } from '../ui/form-dialog.tsx';
import { availableCommands, type AvailableCommand } from './available-commands.ts';

interface CommandsProps {
  rollout: Rollout;
  onDone: (rollout: Rollout) => void;
}

export function Commands({ rollout, onDone }: CommandsProps): ReactNode {
  const [asked, setAsked] = useState<AvailableCommand | null>(null);
  const commands = availableCommands(rollout);
  const current = commands.find(({ command }) => command === asked?.command);
  const act = useAction(
    (command: RolloutCommand) =>
      reply(api.POST(`/api/v1/rollouts/{id}/${command}`, { params: { path: { id: rollout.id } } })),
    {
      showsError: true,
      onSuccess(result) {
        setAsked(null);
        onDone(result);
      },
    },
  );
  return (
    <>
      {commands.map((available) => (
        <Button
          key={available.command}
          variant={available.tone === 'primary' ? 'filled' : 'default'}
          onClick={() => {
            act.reset();
            setAsked(available);
          }}
        >
          {available.label}
        </Button>
      ))}
      {asked && (
        <FormDialog
          title={`${asked.label}?`}
          submit={(current ?? asked).submit}
          destructive={asked.tone === 'destructive'}
          dismiss="Go back"
          disabled={!current}
          action={act}
          onSubmit={() => act.mutate(asked.command)}
          onClose={() => setAsked(null)}
        >
          <Text size="sm">
            {current || act.isPending
              ? (current ?? asked).effect
              : 'The status of the rollout has changed. This action is no longer available.'}
          </Text>
        </FormDialog>
      )}
    </>
  );
}
