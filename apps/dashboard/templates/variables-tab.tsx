import { ActionIcon, Alert, Badge, Button, Code, Group, Stack, Table, Text } from '@mantine/core';
import { Pencil, Plus, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { MANIFEST_FILE, variableTypeOf, type TemplateManifest, type VariableDeclaration } from '#contracts';
import { compareNames } from '#contracts/name-order';
import { Panel } from '../ui/page.tsx';
import { Empty } from '../ui/states.tsx';
import { LiveInput } from './form/live-input.tsx';
import { Findings } from '../ui/findings.tsx';
import { manifestOf, withManifest } from './manifest.ts';
import { TYPE_NAMES, VariableDialog } from './variable-dialog.tsx';
import type { TemplateEditor } from './template-editor.ts';

function kindText(declaration: VariableDeclaration): string {
  const { min, max, choices } = declaration;
  const parts = [
    TYPE_NAMES[variableTypeOf(declaration)],
    min !== undefined && `at least ${min}`,
    max !== undefined && `at most ${max}`,
    choices && `one of ${choices.join(', ')}`,
  ];
  return parts.filter(Boolean).join(', ');
}

export function VariablesTab({ editor: { files, setFiles, check } }: { editor: TemplateEditor }): ReactNode {
  const [editing, setEditing] = useState<string>();
  const manifest = manifestOf(files);
  if (!manifest)
    return (
      <Alert color="red">
        {MANIFEST_FILE} has an error. Fix it under “Rules and files”, where the checker shows it.
      </Alert>
    );

  const declared = new Map(Object.entries(manifest.variables ?? {}));
  const used = new Map(check.data?.variables.map((variable) => [variable.key, variable]));
  const keys = [...new Set([...declared.keys(), ...used.keys()])].sort(compareNames);
  const change = (part: TemplateManifest): void => setFiles?.(withManifest(files, { ...manifest, ...part }));
  function declare(key: string, declaration: VariableDeclaration | null): void {
    const next = new Map(declared);
    if (declaration) next.set(key, declaration);
    else next.delete(key);
    change({ variables: next.size > 0 ? Object.fromEntries(next) : undefined });
  }

  return (
    <Stack gap="sm">
      <LiveInput
        label="Template description"
        maxLength={500}
        readOnly={!setFiles}
        value={manifest.description ?? ''}
        onChange={(text) => change({ description: text.trim() || undefined })}
      />
      <Panel
        title="Variables"
        actions={
          setFiles && (
            <Button variant="default" leftSection={<Plus size={14} />} onClick={() => setEditing('')}>
              Add a variable
            </Button>
          )
        }
      >
        <Text size="xs" c="dimmed" mb="xs">
          {manifest.literal ? (
            'This template is deployed unchanged, so variables are not replaced.'
          ) : (
            <>
              Write <Code>{'{{ vars.NAME }}'}</Code> in any field or file. Each camera gets its own value, or
              its group’s, or else the default.
            </>
          )}
        </Text>
        <Findings findings={check.data?.findings.filter(({ path }) => path === MANIFEST_FILE) ?? []} />
        {keys.length === 0 ? (
          <Empty
            title="No variables"
            hint="Use variables for values that differ between sites, and for every password."
          />
        ) : (
          <Table style={{ overflowWrap: 'anywhere' }}>
            <Table.Thead>
              <Table.Tr>
                <Table.Th>Name</Table.Th>
                <Table.Th visibleFrom="sm">Type</Table.Th>
                <Table.Th miw={80}>Default</Table.Th>
                <Table.Td />
              </Table.Tr>
            </Table.Thead>
            <Table.Tbody>
              {keys.map((key) => {
                const declaration = declared.get(key);
                return (
                  <Table.Tr key={key}>
                    <Table.Td>
                      <Group gap="xs">
                        <Text size="xs" ff="monospace" fw={600}>
                          {key}
                        </Text>
                        {(used.get(key)?.secret ?? declaration?.secret) && (
                          <Badge color="violet">Secret</Badge>
                        )}
                        {!declaration && <Badge color="gray">Not declared</Badge>}
                      </Group>
                      <Text size="xs" c="dimmed">
                        {declaration?.description}
                      </Text>
                    </Table.Td>
                    <Table.Td visibleFrom="sm">{kindText(declaration ?? {})}</Table.Td>
                    <Table.Td c={declaration?.default === undefined ? 'dimmed' : undefined}>
                      {String(declaration?.default ?? 'None') || 'Empty'}
                    </Table.Td>
                    <Table.Td>
                      {setFiles && (
                        <Group gap={4} justify="flex-end" wrap="nowrap">
                          <ActionIcon
                            variant="subtle"
                            color="gray"
                            aria-label={`Edit ${key}`}
                            onClick={() => setEditing(key)}
                          >
                            <Pencil size={14} />
                          </ActionIcon>
                          <ActionIcon
                            variant="subtle"
                            color="gray"
                            aria-label={`Remove ${key}`}
                            disabled={!declaration}
                            onClick={() => declare(key, null)}
                          >
                            <Trash2 size={14} />
                          </ActionIcon>
                        </Group>
                      )}
                    </Table.Td>
                  </Table.Tr>
                );
              })}
            </Table.Tbody>
          </Table>
        )}
      </Panel>
      {editing !== undefined && (
        <VariableDialog
          name={editing}
          declaration={declared.get(editing) ?? {}}
          taken={[...declared.keys()]}
          onSubmit={declare}
          onClose={() => setEditing(undefined)}
        />
      )}
    </Stack>
  );
}
