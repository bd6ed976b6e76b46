import { Alert, Box, Text, TextInput } from '@mantine/core';
import { useMemo, useState, type ReactNode } from 'react';
import { api, reply } from '../api/client.ts';
import { queryClient, useAction } from '../api/queries.ts';
import { useFilters } from '../ui/address.ts';
import { DiffView } from '../ui/diff-view.tsx';
import { Findings } from '../ui/findings.tsx';
import { FormDialog } from '../ui/form-dialog.tsx';
import { Loading } from '../ui/states.tsx';
import { draftDiff } from './draft-diff.ts';
import { forSaving, openFile } from './draft-files.ts';
import { useDrafts } from './drafts.ts';
import { TEMPLATE_KEY, useTemplateList } from './template-list.ts';
import { useStoredVersion } from './template-queries.ts';
import type { TemplateEditor } from './template-editor.ts';

interface SaveDialogProps {
  editor: TemplateEditor;
  /** The version that the files began as. */
  base: number | undefined;
  onClose: () => void;
}

export function SaveDialog({
  editor: { name, files, check, isChecked },
  base,
  onClose,
}: SaveDialogProps): ReactNode {
  const drafts = useDrafts();
  const [, setFilters] = useFilters();
  const [note, setNote] = useState('');
  // Read afresh as the dialog opens: somebody else may have saved meanwhile.
  const list = useTemplateList();
  const latest = list.data?.items.find((item) => item.name === name);
  const replaced = useStoredVersion(name, latest?.version);
  const changes = useMemo(() => draftDiff(replaced.data?.files ?? [], files), [replaced.data, files]);

  const save = useAction(
    async () => {
      const body = { note: note.trim() || undefined, files: files.map(forSaving) };
      const saved = await reply(
        api.POST('/api/v1/templates/{name}/versions', { params: { path: { name } }, body }),
      );
      // The page finds the new version through the list, so the draft goes only once that has it.
      await queryClient.invalidateQueries({ queryKey: [TEMPLATE_KEY, 'list'] });
      return saved;
    },
    {
      showsError: true,
      done: ({ version, created }) =>
        created ? `Saved as version ${version}.` : `No changes: version ${version} has the same content.`,
      onSuccess() {
        onClose();
        setFilters({ version: null }, { replace: true });
        drafts.set(name, null);
      },
    },
  );

  const findings = isChecked ? (check.data?.findings ?? []) : [];
  const lacksTask = !files.some((file) => openFile(file).kind === 'task');
  const isRefused = lacksTask || findings.some(({ severity }) => severity === 'error');
  const isWaiting = (!isChecked && !check.error) || !list.isFetchedAfterMount || replaced.isLoading;
  return (
    <FormDialog
      title={`Save ${name}`}
      submit="Save version"
      size="xl"
      holdsOpen
      disabled={isRefused || isWaiting}
      action={save}
      onSubmit={() => save.mutate()}
      onClose={onClose}
    >
      <TextInput
        label="Note"
        placeholder="What changed, and why"
        data-autofocus
        maxLength={1000}
        value={note}
        onChange={(event) => setNote(event.target.value)}
      />
      {latest && latest.version !== base && !save.isPending && (
        <Alert color="orange" p="xs">
          The latest version is {latest.version}, saved by {latest.author}, but your files are not based on
          it. It stays in the history, but the new version will not include its changes.
        </Alert>
      )}
      {isRefused && (
        <Alert color="red" p="xs">
          {lacksTask
            ? 'A template needs at least one task file (.xml).'
            : 'Fix these errors before you save. Your changes are kept in this browser.'}
        </Alert>
      )}
      <Findings findings={findings} />
      {isWaiting ? (
        <Loading />
      ) : (
        <Box mah="48dvh" style={{ overflowY: 'auto' }}>
          <DiffView files={changes} empty="No changes from the latest version." />
        </Box>
      )}
      <Text size="xs" c="dimmed">
        Saving does not change any camera. To change cameras, start a rollout.
      </Text>
    </FormDialog>
  );
}
