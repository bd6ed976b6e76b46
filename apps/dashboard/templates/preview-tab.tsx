import { Alert, Anchor, Grid, Group, Stack, Table, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { EffectiveVariable } from '#contracts';
import { CameraPicker } from '../cameras/camera-picker.tsx';
import { href, useFilters } from '../ui/address.ts';
import { CodeBlock } from '../ui/code-block.tsx';
import { Findings } from '../ui/findings.tsx';
import { Panel } from '../ui/page.tsx';
import { Loaded } from '../ui/states.tsx';
import { useTrial } from './template-queries.ts';
import type { TemplateEditor } from './template-editor.ts';

function originOf({ origin, labels, problem }: EffectiveVariable, hasCamera: boolean): string {
  return {
    camera: 'Set for the camera',
    label: `Group ${labels.join(', ')}`,
    default: 'Default',
    conflict: `Conflict between groups ${labels.join(' and ')}`,
    missing: hasCamera || !problem ? 'Not set' : 'Sample value',
  }[origin];
}

export function PreviewTab({ editor: { name, subject } }: { editor: TemplateEditor }): ReactNode {
  const [filters, setFilters] = useFilters();
  const camera = filters.get('camera') ?? undefined;
  const trial = useTrial(name, subject, camera);
  // Another camera's files must not stand under this camera's name.
  const query = { ...trial, data: trial.isPlaceholderData ? undefined : trial.data };
  return (
    <Grid gap="sm">
      <Grid.Col span={{ base: 12, md: 4 }}>
        <Panel title="Values">
          <Stack gap="xs">
            <CameraPicker
              label="Camera"
              value={camera ?? null}
              onChange={(value) => setFilters({ camera: value })}
            />
            {camera === undefined ? (
              <Text size="xs" c="dimmed">
                Without a camera, you see the defaults, and sample values where there are none.
              </Text>
            ) : (
              <Group justify="space-between" gap="xs">
                <Anchor component={Link} href={href(['cameras', camera], { tab: 'variables' })} size="xs">
                  Open this camera’s variables
                </Anchor>
                <Anchor component="button" size="xs" onClick={() => setFilters({ camera: null })}>
                  Clear camera
                </Anchor>
              </Group>
            )}
            <Table horizontalSpacing={0}>
              <Table.Tbody style={{ overflowWrap: 'anywhere' }}>
                {query.data?.variables.map((variable) => (
                  <Table.Tr key={variable.key}>
                    <Table.Th scope="row" fw={400} ff="monospace" pr="xs">
                      {variable.key}
                    </Table.Th>
                    <Table.Td ta="right">
                      {variable.secret && variable.origin !== 'missing' ? 'Secret' : variable.value}
                      <Text size="xs" c={camera !== undefined && variable.problem ? 'red' : 'dimmed'}>
                        {originOf(variable, camera !== undefined)}
                      </Text>
                    </Table.Td>
                  </Table.Tr>
                ))}
              </Table.Tbody>
            </Table>
          </Stack>
        </Panel>
      </Grid.Col>
      <Grid.Col span={{ base: 12, md: 8 }}>
        <Loaded query={query} rows={8}>
          {({ files, findings, fault }) => (
            <Stack gap="sm">
              {fault !== null && (
                <Alert color="red" title="The template cannot be rendered" p="xs">
                  {fault}
                </Alert>
              )}
              <Findings findings={findings} />
              {files.map(({ path, kind, text }) => (
                <Panel key={path} title={kind === 'task' ? path : `/mnt/flash/${path}`}>
                  {text === null ? (
                    <Text size="xs">Binary file. It is deployed unchanged.</Text>
                  ) : (
                    <CodeBlock text={text} label={`Content of ${path}`} />
                  )}
                </Panel>
              ))}
            </Stack>
          )}
        </Loaded>
      </Grid.Col>
    </Grid>
  );
}
