import { ActionIcon, Button, Group, NativeSelect, NavLink, Stack, Text, TextInput } from '@mantine/core';
import { Pencil, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { isLitter, MANIFEST_FILE } from '#contracts';
import { compareNames } from '#contracts/name-order';
import { useAction } from '../api/queries.ts';
import { FormDialog } from '../ui/form-dialog.tsx';
import { Panel } from '../ui/page.tsx';
import { counted } from '../ui/wording.ts';
import { NEW_FILE_TYPES } from './blank-files.ts';
import { openFile, textFile, withFiles, type DraftFile } from './draft-files.ts';
import { UploadButton } from './upload-button.tsx';
import { readUploads } from './uploads.ts';
import type { TemplateEditor } from './template-editor.ts';

const KINDS = { task: 'Task file', script: 'Script', 'media-conf': 'Media config', other: 'Other file' };
const NO_WAIT = { isPending: false, error: null };

type Dialog =
  { kind: 'add' } | { kind: 'rename' | 'remove'; file: DraftFile } | { kind: 'replace'; added: DraftFile[] };

interface FileListProps {
  editor: TemplateEditor;
  selected: string | undefined;
  onSelect: (path: string | null) => void;
}

export function FileList({ editor: { files, setFiles }, selected, onSelect }: FileListProps): ReactNode {
  const [dialog, setDialog] = useState<Dialog>();
  const close = (): void => setDialog(undefined);
  const paths = files.map(({ path }) => path);

  function change(removed: DraftFile | null, added: DraftFile[]): void {
    setFiles?.(
      withFiles(
        files.filter((file) => file !== removed),
        added,
      ),
    );
    onSelect(added[0]?.path ?? null);
    close();
  }

  const upload = useAction(readUploads, {
    readOnly: true,
    onSuccess(added) {
      if (added.some(({ path }) => paths.includes(path))) setDialog({ kind: 'replace', added });
      else change(null, added);
    },
  });

  return (
    <Panel
      title="Files"
      actions={
        setFiles && (
          <>
            <Button variant="default" onClick={() => setDialog({ kind: 'add' })}>
              Add a file
            </Button>
            <UploadButton label="Upload" onChoose={upload.mutate} />
          </>
        )
      }
    >
      <Stack gap={0}>
        {files
          .toSorted((a, b) => compareNames(a.path, b.path))
          .map((file) => (
            <Group key={file.path} gap={2} wrap="nowrap">
              <NavLink
                component="button"
                label={file.path}
                description={`${file.path === MANIFEST_FILE ? 'Description and variables' : KINDS[openFile(file).kind]}${file.edited === undefined ? '' : ', edited'}`}
                active={file.path === selected}
                aria-current={file.path === selected}
                py={2}
                px={8}
                bdrs="sm"
                styles={{
                  label: { overflowWrap: 'anywhere' },
                  description: { opacity: 1, color: 'var(--mantine-color-dimmed)' },
                }}
                onClick={() => onSelect(file.path)}
              />
              {setFiles && (
                <>
                  <ActionIcon
                    variant="subtle"
                    color="gray"
                    aria-label={`Rename ${file.path}`}
                    onClick={() => setDialog({ kind: 'rename', file })}
                  >
                    <Pencil size={14} />
                  </ActionIcon>
                  <ActionIcon
                    variant="subtle"
                    color="gray"
                    aria-label={`Remove ${file.path}`}
                    onClick={() => setDialog({ kind: 'remove', file })}
                  >
                    <Trash2 size={14} />
                  </ActionIcon>
                </>
              )}
            </Group>
          ))}
      </Stack>
      {dialog?.kind === 'add' && (
        <PathDialog taken={paths} onSubmit={(file) => change(null, [file])} onClose={close} />
      )}
      {dialog?.kind === 'rename' && (
        <PathDialog
          file={dialog.file}
          taken={paths}
          onSubmit={(file) => change(dialog.file, [file])}
          onClose={close}
        />
      )}
      {dialog?.kind === 'remove' && (
        <FormDialog
          title={`Remove ${dialog.file.path}?`}
          submit="Remove file"
          destructive
          action={NO_WAIT}
          onSubmit={() => change(dialog.file, [])}
          onClose={close}
        >
          <Text size="sm">
            The file and its unsaved changes are removed from the draft. Saved versions and cameras do not
            change.
          </Text>
        </FormDialog>
      )}
      {dialog?.kind === 'replace' && (
        <FormDialog
          title="Replace files with the same name?"
          submit={`Replace ${counted(dialog.added.filter(({ path }) => paths.includes(path)).length, 'file')}`}
          action={NO_WAIT}
          onSubmit={() => change(null, dialog.added)}
          onClose={close}
        >
          <Text size="sm">
            Any unsaved changes to{' '}
            {paths.filter((path) => dialog.added.some((file) => file.path === path)).join(', ')} are lost.
          </Text>
        </FormDialog>
      )}
    </Panel>
  );
}

interface PathDialogProps {
  /** Absent for a new file. */
  file?: DraftFile;
  taken: readonly string[];
  onSubmit: (file: DraftFile) => void;
  onClose: () => void;
}

function PathDialog({ file, taken, onSubmit, onClose }: PathDialogProps): ReactNode {
  const [blank, setBlank] = useState(NEW_FILE_TYPES[0]);
  const [typed, setTyped] = useState(file?.path);
  const path = typed ?? blank?.path ?? '';
  const error =
    (path !== file?.path && taken.includes(path) && 'A file with this name already exists.') ||
    (!/^\w[\w.+@-]*(\/\w[\w.+@-]*)*$/.test(path) &&
      'Use letters, digits, ".", "_" and "-", and "/" after a folder.') ||
    (isLitter(path) && 'This is the name of a backup file. Templates ignore backup files.');
  return (
    <FormDialog
      title={file ? `Rename ${file.path}` : 'Add a file'}
      submit={file ? 'Rename' : 'Add file'}
      disabled={error !== false}
      action={NO_WAIT}
      onSubmit={() => onSubmit(file ? { ...file, path } : textFile(path, blank?.text ?? ''))}
      onClose={onClose}
    >
      {!file && (
        <NativeSelect
          label="File type"
          data={NEW_FILE_TYPES.map(({ label }) => label)}
          value={blank?.label}
          onChange={(event) => setBlank(NEW_FILE_TYPES[event.target.selectedIndex])}
        />
      )}
      <TextInput
        label="File name"
        description="Task files go to the camera’s task folder, and other files to /mnt/flash."
        data-autofocus
        value={path}
        error={error}
        onChange={(event) => setTyped(event.target.value)}
      />
    </FormDialog>
  );
}
