import { ActionIcon, Button, Menu, Text } from '@mantine/core';
import { Ellipsis, FlaskConical, Rocket } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { navigate } from 'wouter/use-browser-location';
import { api } from '../api/client.ts';
import { queryClient, useAction } from '../api/queries.ts';
import { useMay } from '../session/session.ts';
import { href } from '../ui/address.ts';
import { FormDialog } from '../ui/form-dialog.tsx';
import { LinkButton } from '../ui/link-button.tsx';
import { counted } from '../ui/wording.ts';
import { useDrafts } from './drafts.ts';
import { SaveDialog } from './save-dialog.tsx';
import { TEMPLATE_KEY } from './template-list.ts';
import type { StoredVersion } from './template-queries.ts';
import type { TemplateEditor } from './template-editor.ts';

interface TemplateActionsProps {
  editor: TemplateEditor;
  stored: StoredVersion | undefined;
  latest: number | undefined;
  isDraft: boolean;
}

export function TemplateActions({ editor, stored, latest, isDraft }: TemplateActionsProps): ReactNode {
  const { name } = editor;
  const mayEdit = useMay('operator');
  const drafts = useDrafts();
  const [dialog, setDialog] = useState<'save' | 'discard' | 'delete'>();
  const close = (): void => setDialog(undefined);
  const version = stored?.version;

  function discard(): void {
    close();
    if (latest === undefined) navigate('/templates');
    drafts.set(name, null);
  }

  return (
    <>
      <Button
        component={Link}
        href={href(['simulation'], { template: name, version: isDraft ? 'draft' : version })}
        variant="default"
        leftSection={<FlaskConical size={14} />}
      >
        Simulate
      </Button>
      {isDraft && (
        <>
          <Button variant="default" onClick={() => setDialog('discard')}>
            Discard
          </Button>
          <Button onClick={() => setDialog('save')}>Save</Button>
        </>
      )}
      {mayEdit && !isDraft && (
        <Button
          component={Link}
          href={href(['rollouts', 'new'], { template: name, version })}
          leftSection={<Rocket size={14} />}
        >
          Roll out
        </Button>
      )}
      {mayEdit && stored && (
        <Menu position="bottom-end" withInitialFocusPlaceholder={false}>
          <Menu.Target>
            <ActionIcon variant="default" size={30} aria-label="More actions">
              <Ellipsis size={16} />
            </ActionIcon>
          </Menu.Target>
          <Menu.Dropdown>
            {editor.setFiles && !isDraft && version !== latest && (
              <Menu.Item onClick={() => setDialog('save')}>Make this the latest version</Menu.Item>
            )}
            <Menu.Item component={Link} href={href(['rollouts', 'new'], { template: name, remove: 'true' })}>
              Remove from cameras
            </Menu.Item>
            <Menu.Item color="red" onClick={() => setDialog('delete')}>
              Delete
            </Menu.Item>
          </Menu.Dropdown>
        </Menu>
      )}
      {dialog === 'save' && <SaveDialog editor={editor} base={version} onClose={close} />}
      {dialog === 'delete' && stored && <DeleteDialog stored={stored} onClose={close} />}
      {dialog === 'discard' && (
        <FormDialog
          title="Discard your changes?"
          submit="Discard changes"
          destructive
          action={{ isPending: false, error: null }}
          onSubmit={discard}
          onClose={close}
        >
          <Text size="sm">
            {stored
              ? `The files are restored to version ${stored.version}.`
              : `${name} was never saved, so the whole template is discarded.`}{' '}
            No camera is changed.
          </Text>
        </FormDialog>
      )}
    </>
  );
}

function DeleteDialog({
  stored: { name, versions },
  onClose,
}: {
  stored: StoredVersion;
  onClose: () => void;
}): ReactNode {
  const drafts = useDrafts();
  const cameras = versions.reduce((sum, version) => sum + version.cameras, 0);
  const remove = useAction(() => api.DELETE('/api/v1/templates/{name}', { params: { path: { name } } }), {
    showsError: true,
    readOnly: true,
    done: `${name} is deleted.`,
    onSuccess() {
      // A new template of this name starts again at version 1.
      queryClient.removeQueries({ queryKey: [TEMPLATE_KEY] });
      navigate('/templates');
      drafts.set(name, null);
    },
  });
  return (
    <FormDialog
      title={`Delete ${name}?`}
      submit="Delete template"
      destructive
      disabled={cameras > 0}
      action={remove}
      onSubmit={() => remove.mutate()}
      onClose={onClose}
    >
      <Text size="sm">
        {cameras > 0
          ? `This template is on ${counted(cameras, 'camera')}. Remove it from the cameras first.`
          : `No camera has this template, so no camera is changed. Its ${counted(versions.length, 'version')}, its finished rollouts and any unsaved changes are permanently deleted.`}
      </Text>
      {cameras > 0 && (
        <LinkButton to={href(['rollouts', 'new'], { template: name, remove: 'true' })}>
          Remove from cameras
        </LinkButton>
      )}
    </FormDialog>
  );
}
