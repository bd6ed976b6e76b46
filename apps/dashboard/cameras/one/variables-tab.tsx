import { Button, Stack, Table, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import type { CameraView, EffectiveVariable } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { useMay } from '../../session/session.ts';
import { Panel } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { cameraParams } from './camera-queries.ts';
import { VariableDialog } from './variable-dialog.tsx';
import { ValueText, VariableHistory } from './variable-history.tsx';

function originText({ origin, labels, overrides }: EffectiveVariable): string {
  switch (origin) {
    case 'camera':
      return overrides.length > 0 ? `This camera (overrides ${overrides.join(' and ')})` : 'This camera';
    case 'label':
      return `Group ${labels.join(' and ')}`;
    case 'default':
      return 'Template default';
    case 'conflict':
      return `Conflict between groups ${labels.join(' and ')}`;
    case 'missing':
      return 'Not set: a value is required';
  }
}

function Value({ variable: { value, secret, origin, problem } }: { variable: EffectiveVariable }): ReactNode {
  const isSet = origin !== 'conflict' && origin !== 'missing';
  return (
    <>
      <ValueText value={secret ? null : value} isSet={isSet} />
      {problem !== null && (
        <Text inherit c="red">
          {problem}
        </Text>
      )}
    </>
  );
}

function Values({ camera }: { camera: CameraView }): ReactNode {
  const mayAct = useMay('operator');
  const [editing, setEditing] = useState<{ variable?: EffectiveVariable }>();
  const query = useQuery({
    queryKey: ['camera', camera.name, 'variables', camera.templates],
    queryFn: () => reply(api.GET('/api/v1/cameras/{name}/variables', cameraParams(camera.name))),
  });
  const add = mayAct && (
    <Button variant="default" onClick={() => setEditing({})}>
      Set a variable
    </Button>
  );
  return (
    <Panel title="Variables" actions={add}>
      <Loaded query={query}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty
              title="No variables"
              hint="No variables are set for this camera or its labels, and its templates do not use any."
            />
          ) : (
            <Table style={{ overflowWrap: 'anywhere' }} horizontalSpacing={6}>
              <Table.Thead>
                <Table.Tr>
                  <Table.Th>Variable</Table.Th>
                  <Table.Th>Value</Table.Th>
                  <Table.Th>Source</Table.Th>
                  <Table.Th visibleFrom="sm">Used by</Table.Th>
                  {mayAct && <Table.Td w={56} />}
                </Table.Tr>
              </Table.Thead>
              <Table.Tbody>
                {items.map((variable) => (
                  <Table.Tr key={`${variable.key} ${variable.template ?? ''}`}>
                    <Table.Td fw={500}>{variable.key}</Table.Td>
                    <Table.Td maw={360} miw={76}>
                      <Value variable={variable} />
                    </Table.Td>
                    <Table.Td c={variable.origin === 'default' ? 'dimmed' : undefined}>
                      {originText(variable)}
                    </Table.Td>
                    <Table.Td visibleFrom="sm">{variable.template ?? 'No template'}</Table.Td>
                    {mayAct && (
                      <Table.Td py={0}>
                        <Button
                          variant="subtle"
                          size="compact-xs"
                          aria-label={`Edit ${variable.key}`}
                          onClick={() => setEditing({ variable })}
                        >
                          Edit
                        </Button>
                      </Table.Td>
                    )}
                  </Table.Tr>
                ))}
              </Table.Tbody>
            </Table>
          )
        }
      </Loaded>
      <Text size="xs" c="dimmed" mt="xs">
        A camera value overrides a group value, and a group value overrides the template default. To apply a
        change to the camera, roll out the template again or repair with current values.
      </Text>
      {editing && (
        <VariableDialog camera={camera} variable={editing.variable} onClose={() => setEditing(undefined)} />
      )}
    </Panel>
  );
}

export function VariablesTab({ camera }: { camera: CameraView }): ReactNode {
  return (
    <Stack gap="sm">
      <Values camera={camera} />
      <VariableHistory camera={camera.name} />
    </Stack>
  );
}
