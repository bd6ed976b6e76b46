import { Group, Radio, SegmentedControl, Stack, Text, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { navigate } from 'wouter/use-browser-location';
import { TemplateName } from '#contracts';
import { api, reply } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { href } from '../ui/address.ts';
import { FormDialog } from '../ui/form-dialog.tsx';
import { Loaded } from '../ui/states.tsx';
import { taskFileName, textFile } from './draft-files.ts';
import { useDrafts } from './drafts.ts';
import { BLANK_TASK } from './form/model/task-form.ts';
import { TEMPLATE_KEY } from './template-list.ts';
import { UploadButton } from './upload-button.tsx';
import { readUploads } from './uploads.ts';

const ORIGINS = [
  { value: 'blank', label: 'Blank' },
  { value: 'starter', label: 'From a starter' },
  { value: 'files', label: 'From files' },
];

function nameError(name: string, taken: readonly string[]): string | undefined {
  if (taken.includes(name)) return 'A template with this name already exists.';
  if (TemplateName.safeParse(name).success) return undefined;
  return 'Use up to 100 letters, digits, spaces, ".", "_" and "-", with a letter or digit first and last.';
}

export function NewTemplateDialog({ taken, onClose }: { taken: string[]; onClose: () => void }): ReactNode {
  const drafts = useDrafts();
  const [origin, setOrigin] = useState('blank');
  const [typedName, setName] = useState<string>();
  const [starter, setStarter] = useState('');
  const [wasSubmitted, setSubmitted] = useState(false);
  const starters = useQuery({
    queryKey: [TEMPLATE_KEY, 'starters'],
    queryFn: () => reply(api.GET('/api/v1/template-starters')),
    enabled: origin === 'starter',
  });
  const upload = useAction(readUploads, { showsError: true, readOnly: true });

  const uploadedName = upload.data?.map(({ path }) => /([^/]+)\.xml$/i.exec(path)?.[1]).find(Boolean);
  const shownName = typedName ?? { starter, files: uploadedName }[origin] ?? '';
  const name = shownName.trim().normalize();
  const error = nameError(name, taken);
  const files = {
    blank: [textFile(taskFileName(name), BLANK_TASK)],
    starter: starters.data?.items.find((item) => item.name === starter)?.files,
    files: upload.data,
  }[origin];

  function create(): void {
    setSubmitted(true);
    if (error !== undefined || !files) return;
    drafts.set(name, { base: null, files });
    navigate(href(['templates', name]));
  }

  return (
    <FormDialog
      title="New template"
      submit="Open in editor"
      size="lg"
      disabled={!files}
      action={upload}
      onSubmit={create}
      onClose={onClose}
    >
      <TextInput
        label="Name"
        data-autofocus
        value={shownName}
        error={wasSubmitted && error}
        onChange={(event) => setName(event.target.value)}
      />
      <SegmentedControl aria-label="Start with" data={ORIGINS} value={origin} onChange={setOrigin} />
      {origin === 'blank' && (
        <Text size="xs" c="dimmed">
          Starts with one empty rule that you edit in a form. Nothing is stored until you save.
        </Text>
      )}
      {origin === 'starter' && (
        <Loaded query={starters}>
          {({ items }) => (
            <Radio.Group aria-label="Starter" value={starter} onChange={setStarter}>
              <Stack gap="xs">
                {items.map(({ name, description, needs }) => (
                  <Radio
                    key={name}
                    value={name}
                    label={name}
                    description={`${description}${needs.length > 0 ? ` Requires ${needs.join(', ')}.` : ''}`}
                    styles={{ description: { fontSize: 12, marginTop: 2 } }}
                  />
                ))}
              </Stack>
            </Radio.Group>
          )}
        </Loaded>
      )}
      {origin === 'files' && (
        <>
          <Group gap="xs">
            <UploadButton label="Choose files" onChoose={upload.mutate} />
            <UploadButton label="Choose a folder" folder onChoose={upload.mutate} />
          </Group>
          <Text size="xs" c={upload.data ? undefined : 'dimmed'} style={{ overflowWrap: 'anywhere' }}>
            {upload.data?.map(({ path }) => path).join(', ') ??
              'Task files (.xml), with their scripts and media config files.'}
          </Text>
        </>
      )}
    </FormDialog>
  );
}
