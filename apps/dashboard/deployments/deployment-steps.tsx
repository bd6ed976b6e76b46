import { Alert, Group, Stack, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { Check, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Deployment } from '#contracts';
import { api, reply } from '../api/client.ts';
import { Loaded } from '../ui/states.tsx';
import { Time } from '../ui/time.tsx';
import { DEPLOYMENT_WORDS } from './deployment-badge.tsx';

/** One deployment, followed until it ends. */
export function DeploymentSteps({ id }: { id: number }): ReactNode {
  const query = useQuery({
    queryKey: ['deployment', id],
    queryFn: () => reply(api.GET('/api/v1/deployments/{id}', { params: { path: { id } } })),
    refetchInterval: ({ state }) => state.data?.finishedAt === null && 1500,
  });
  return <Loaded query={query}>{(deployment) => <StepList deployment={deployment} />}</Loaded>;
}

export function StepList({ deployment }: { deployment: Deployment }): ReactNode {
  const { steps, reason, warnings, createdAt, state } = deployment;
  const secondsIn = (time: string): string => ((Date.parse(time) - Date.parse(createdAt)) / 1000).toFixed(1);
  return (
    <Stack gap="xs" style={{ overflowWrap: 'anywhere' }}>
      {reason !== null && state !== 'succeeded' && steps.at(-1)?.detail !== reason && (
        <Alert color="red" p="xs" role="note">
          {reason}
        </Alert>
      )}
      {warnings.map((warning) => (
        <Alert key={warning} color="yellow" p="xs" role="note">
          {warning}
        </Alert>
      ))}
      <Text size="xs" c="dimmed">
        Requested at <Time value={createdAt} />
        {steps.length === 0 && '. Not started yet.'}
      </Text>
      <Stack component="ol" aria-label="Steps" gap={4} m={0} p={0}>
        {steps.map((step, index) => (
          <Group component="li" key={index} gap="0 10px" align="flex-start" fz="xs">
            <Text span inherit c={step.ok ? 'green' : 'red'} mt={3} lh={1}>
              {step.ok ? <Check size={14} aria-label="Done" /> : <X size={14} aria-label="Failed" />}
            </Text>
            <Text span inherit c="dimmed" miw={48} ta="right">
              +{secondsIn(step.time)} s
            </Text>
            <Text span inherit fw={600} w={88}>
              {DEPLOYMENT_WORDS[step.state].label}
            </Text>
            <Text span inherit flex="1 1 240px" miw={0} c={step.ok ? undefined : 'red'}>
              {step.detail}
            </Text>
          </Group>
        ))}
      </Stack>
    </Stack>
  );
}
