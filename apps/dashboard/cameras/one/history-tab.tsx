import { Accordion, Anchor, Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { CameraView, Deployment } from '#contracts';
import { DeploymentBadge } from '../../deployments/deployment-badge.tsx';
import { StepList } from '../../deployments/deployment-steps.tsx';
import { href } from '../../ui/address.ts';
import { Panel } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Ago } from '../../ui/time.tsx';
import { useDeployments } from './camera-queries.ts';

function titleOf({ kind, template, version, asDeployed }: Deployment): string {
  if (kind === 'agent') return 'Agent installation or removal';
  if (template === null) return asDeployed ? 'Repair as deployed' : 'Repair with current values';
  return version === null ? `Removal of ${template}` : `${template} version ${version}`;
}

function Item({ deployment }: { deployment: Deployment }): ReactNode {
  const { id, state, changed, rollout, createdAt } = deployment;
  return (
    <Accordion.Item value={String(id)}>
      <Accordion.Control px={4} styles={{ label: { paddingBlock: 8 } }}>
        <Group component="span" gap="2px 10px">
          <Text span size="sm" fw={500}>
            {titleOf(deployment)}
          </Text>
          <DeploymentBadge state={state} />
          <Text span size="xs" c="dimmed">
            <Ago value={createdAt} />
            {state === 'succeeded' && !changed && ', no change was needed'}
          </Text>
        </Group>
      </Accordion.Control>
      <Accordion.Panel styles={{ content: { paddingInline: 4, paddingTop: 0 } }}>
        <StepList deployment={deployment} />
        {rollout !== null && (
          <Anchor
            component={Link}
            href={href(['rollouts', rollout])}
            size="xs"
            display="inline-block"
            mt="xs"
          >
            Part of rollout #{rollout}
          </Anchor>
        )}
      </Accordion.Panel>
    </Accordion.Item>
  );
}

export function HistoryTab({ camera }: { camera: CameraView }): ReactNode {
  const query = useDeployments(camera.name);
  return (
    <Panel title="Deployments">
      <Loaded query={query}>
        {(history) =>
          history[0] ? (
            <Accordion multiple chevronPosition="left" order={3} defaultValue={[String(history[0].id)]}>
              {history.map((deployment) => (
                <Item key={deployment.id} deployment={deployment} />
              ))}
            </Accordion>
          ) : (
            <Empty title="Nothing has been deployed to this camera" />
          )
        }
      </Loaded>
    </Panel>
  );
}
