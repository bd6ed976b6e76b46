import { Anchor, Button, Group, SimpleGrid, Stack, Table, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { CameraView } from '#contracts';
import { useMay } from '../../session/session.ts';
import { href } from '../../ui/address.ts';
import { Panel } from '../../ui/page.tsx';
import { Ago } from '../../ui/time.tsx';
import { counted } from '../../ui/wording.ts';
import { addressOf } from '../list/order.ts';
import { term } from '../selector-text.ts';
import { DELIVERY_WORDS, DRIFT_POLICY_WORDS, labelsOf, RUNNER_WORDS } from '../wording.ts';
import { CameraButton } from './camera-button.tsx';
import { Slots } from './slots.tsx';
import { Snapshot } from './snapshot.tsx';
import { clockError, clockText } from './problem-list.ts';

function agentText(agent: NonNullable<CameraView['agent']>): string {
  const link = agent.revoked ? 'Login revoked' : agent.online ? 'Connected' : 'Not connected';
  const waiting = agent.spooledRecords ? `${counted(agent.spooledRecords, 'log line')} waiting` : null;
  return [link, agent.version && `version ${agent.version}`, waiting].filter(Boolean).join(', ');
}

function Details({ camera }: { camera: CameraView }): ReactNode {
  const error = clockError(camera);
  const seenAt = [camera.seenAt, camera.agent?.seenAt].filter(Boolean).sort().at(-1);
  const labels = labelsOf(camera).map(([key, value]) => (
    <Anchor
      key={key}
      component={Link}
      href={href(['cameras'], { select: term({ key, isLabel: true }, value) })}
      inherit
    >
      {key}={value}
    </Anchor>
  ));
  const details: [string, ReactNode][] = [
    ['Labels', labels.length > 0 ? <Group gap="4px 12px">{labels}</Group> : 'None'],
    ['Address', `${addressOf(camera)} (${camera.https ? 'HTTPS' : 'HTTP'}, user ${camera.username})`],
    ['Model', camera.model],
    ['Firmware', camera.firmware],
    ['Serial number', camera.serial],
    ['Clock', camera.timeZone + (error === null ? '' : `, ${clockText(error)}`)],
    ['Task runner', RUNNER_WORDS[camera.runner]],
    ['Agent', camera.agent && agentText(camera.agent)],
    ['Task files', camera.taskVersion && `Up to version ${camera.taskVersion}`],
    ['Task folder', camera.taskDir],
    [
      'File delivery',
      DELIVERY_WORDS[camera.delivery] + (camera.delivery === 'mqtt' ? '' : `, port ${camera.ftpPort}`),
    ],
    ['When files drift', DRIFT_POLICY_WORDS[camera.driftPolicy]],
    ['Files last checked', <Ago key="checked" value={camera.driftCheckedAt} />],
    ['Last seen', <Ago key="seen" value={seenAt ?? null} />],
  ];
  return (
    <Panel title="Details" actions={<CameraButton camera={camera} action="probe" />}>
      <Table layout="fixed" verticalSpacing={5} style={{ overflowWrap: 'anywhere' }}>
        <Table.Tbody>
          {details
            .filter(([, value]) => value !== null)
            .map(([title, value]) => (
              <Table.Tr key={title}>
                <Table.Th scope="row" w={140} pl={0} fw={400} c="dimmed">
                  {title}
                </Table.Th>
                <Table.Td>{value}</Table.Td>
              </Table.Tr>
            ))}
        </Table.Tbody>
      </Table>
    </Panel>
  );
}

function Templates({ camera }: { camera: CameraView }): ReactNode {
  const mayAct = useMay('operator');
  const select = term({ key: 'name', isLabel: false }, camera.name);
  return (
    <Panel title="Templates">
      {camera.templates.length === 0 && (
        <Text size="xs" c="dimmed">
          This camera has no templates yet.
        </Text>
      )}
      {camera.templates.map(({ name, version }) => (
        <Group key={name} gap="xs" mih={28} wrap="nowrap">
          <Anchor component={Link} href={href(['templates', name], { version })} size="sm" truncate>
            {name}
          </Anchor>
          <Text size="xs" c="dimmed" mr="auto" flex="none">
            version {version}
          </Text>
          {mayAct && (
            <Button
              component={Link}
              href={href(['rollouts', 'new'], { template: name, select, remove: 'true' })}
              aria-label={`Remove ${name}`}
              variant="subtle"
              size="compact-xs"
              flex="none"
            >
              Remove
            </Button>
          )}
        </Group>
      ))}
    </Panel>
  );
}

export function SummaryTab({ camera }: { camera: CameraView }): ReactNode {
  return (
    <SimpleGrid cols={{ base: 1, md: 2 }} spacing="sm" style={{ alignItems: 'start' }}>
      <Stack gap="sm">
        <Snapshot camera={camera} />
        <Templates camera={camera} />
        <Slots camera={camera} />
      </Stack>
      <Details camera={camera} />
    </SimpleGrid>
  );
}
