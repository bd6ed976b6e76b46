import { Alert, Button, NativeSelect, Radio, Group, Select, SimpleGrid, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { compareNames } from '#contracts/name-order';
import { SelectorInput } from '../../cameras/selector-input.tsx';
import { useFilters } from '../../ui/address.ts';
import { Panel } from '../../ui/page.tsx';
import { Empty, Failure, Loaded } from '../../ui/states.tsx';
import { counted } from '../../ui/wording.ts';
import { CameraNames } from '../camera-names.tsx';
import type { Targets } from './targets.ts';

const REPLACE_HISTORY = { replace: true };

export function TargetsStep({ targets }: { targets: Targets }): ReactNode {
  const { templates, detail, template, version, remove, select, picked, error } = targets;
  const [, change] = useFilters();
  const versions = (detail.data?.versions ?? []).map((each, index) => ({
    value: String(each.version),
    label: [
      `v${each.version}${index === 0 ? ' (latest)' : ''}`,
      `on ${counted(each.cameras, 'camera')}`,
      each.note,
    ]
      .filter(Boolean)
      .join(' · '),
  }));
  return (
    <>
      <SimpleGrid cols={{ base: 1, md: 2 }} spacing="sm">
        <Panel title="Template and version">
          <Loaded query={templates} rows={3}>
            {({ items }) =>
              items.length === 0 ? (
                <Empty title="No templates yet">
                  <Button component={Link} href="/templates" variant="default">
                    Create a template
                  </Button>
                </Empty>
              ) : (
                <Stack gap="sm">
                  <Select
                    label="Template"
                    placeholder="Choose one"
                    searchable
                    allowDeselect={false}
                    limit={100}
                    withScrollArea={false}
                    styles={{ dropdown: { maxHeight: 280, overflowY: 'auto' } }}
                    nothingFoundMessage="No template matches"
                    data={items.map(({ name }) => name).sort(compareNames)}
                    value={template}
                    onChange={(name) => change({ template: name, version: null }, REPLACE_HISTORY)}
                  />
                  <Radio.Group
                    label="Change"
                    size="xs"
                    value={String(remove)}
                    onChange={(value) => change({ remove: value === 'true' ? value : null }, REPLACE_HISTORY)}
                  >
                    <Group mt={4}>
                      <Radio value="false" label="Install or upgrade" />
                      <Radio value="true" label="Remove from the cameras" />
                    </Group>
                  </Radio.Group>
                  {!remove && versions.length > 0 && (
                    <NativeSelect
                      label="Version"
                      data={
                        versions.some(({ value }) => value === String(version)) ? versions : ['', ...versions]
                      }
                      value={String(version)}
                      onChange={({ target }) => change({ version: target.value }, REPLACE_HISTORY)}
                    />
                  )}
                  <Failure error={detail.error} retry={() => void detail.refetch()} />
                </Stack>
              )
            }
          </Loaded>
        </Panel>
        <Panel title="Cameras">
          <Stack gap="xs">
            {picked === undefined ? (
              <>
                <SelectorInput
                  value={select}
                  onChange={(value) => change({ select: value }, REPLACE_HISTORY)}
                />
                <Text size="xs" c="dimmed">
                  Leave it empty for every camera.
                </Text>
              </>
            ) : (
              <>
                {picked && (
                  <CameraNames
                    lead={`${counted(picked.length, 'camera')}, selected manually:`}
                    names={picked}
                  />
                )}
                <Button variant="default" w="fit-content" onClick={() => change({ cameras: null })}>
                  Select by labels instead
                </Button>
              </>
            )}
            {remove && (
              <Text size="xs" c="dimmed">
                Only cameras that have the template are changed.
              </Text>
            )}
          </Stack>
        </Panel>
      </SimpleGrid>
      {error !== null && (
        <Alert color="orange" p="xs">
          {error}
        </Alert>
      )}
    </>
  );
}
