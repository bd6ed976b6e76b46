import { Button, Checkbox, Text, TextInput } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import { TemplateName, type CameraView } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { useMay } from '../../session/session.ts';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { counted } from '../../ui/wording.ts';
import { CameraDialog } from '../forms/camera-dialog.tsx';
import { cameraParams } from './camera-queries.ts';
import { CAMERA_ACTIONS, type CameraAction } from './camera-actions.ts';

interface DialogProps {
  camera: CameraView;
  onClose: () => void;
}

function RemovalDialog({ camera, onClose }: DialogProps): ReactNode {
  const [, navigate] = useLocation();
  const [force, setForce] = useState(false);
  const { name, templates } = camera;
  const remove = useAction(
    () =>
      api.DELETE('/api/v1/cameras/{name}', {
        params: { path: { name }, query: force ? { force: 'true' } : {} },
      }),
    {
      showsError: true,
      done: `${name} was removed.`,
      onSuccess: () => navigate('/cameras', { replace: true }),
    },
  );
  return (
    <FormDialog
      title="Remove camera"
      submit="Remove 1 camera"
      destructive
      disabled={templates.length > 0 && !force}
      action={remove}
      onSubmit={() => remove.mutate()}
      onClose={onClose}
    >
      <Text size="sm">
        This deletes its login, variables and deployment history from camfleet. This cannot be undone. Nothing
        on the camera changes.
      </Text>
      {(templates.length > 0 || remove.isError || force) && (
        <Checkbox
          label="Remove anyway (its tasks keep running)"
          checked={force}
          onChange={({ target }) => setForce(target.checked)}
        />
      )}
    </FormDialog>
  );
}

function AdoptionDialog({ camera, onClose }: DialogProps): ReactNode {
  const [template, setTemplate] = useState('');
  const error = TemplateName.safeParse(template).error?.issues[0]?.message;
  const adopt = useAction(
    () =>
      reply(api.POST('/api/v1/cameras/{name}/adopt', { ...cameraParams(camera.name), body: { template } })),
    {
      showsError: true,
      done: ({ paths, warnings }) =>
        [`${counted(paths.length, 'file')} saved as the template ${template}.`, ...warnings].join(' '),
      onSuccess: onClose,
    },
  );
  return (
    <FormDialog
      title="Adopt files as a template"
      submit="Adopt"
      disabled={error !== undefined}
      action={adopt}
      onSubmit={() => adopt.mutate()}
      onClose={onClose}
    >
      <Text size="sm">
        The task files that camfleet did not deploy, and their scripts, are saved as a template and assigned
        to this camera. Nothing is written to the camera. Passwords in those files become part of the
        template’s text.
      </Text>
      <TextInput
        label="Template name"
        data-autofocus
        value={template}
        onChange={({ target }) => setTemplate(target.value)}
        error={template !== '' && error}
      />
    </FormDialog>
  );
}

const DIALOGS = {
  edit: { label: 'Edit', Dialog: CameraDialog },
  remove: { label: 'Remove', Dialog: RemovalDialog },
  adopt: { label: 'Adopt as a template', Dialog: AdoptionDialog },
};

function ActionButton({ camera, definition }: { camera: CameraView; definition: CameraAction }): ReactNode {
  const [asking, setAsking] = useState(false);
  const { label, submit = label, destructive, question, run } = definition;
  const action = useAction(() => run(camera.name), {
    showsError: question !== undefined,
    done: (text) => text,
    onSuccess: () => setAsking(false),
  });
  return (
    <>
      <Button
        variant="default"
        loading={!asking && action.isPending}
        onClick={() => (question ? setAsking(true) : action.mutate())}
      >
        {label}
      </Button>
      {asking && (
        <FormDialog
          title={label}
          submit={submit}
          destructive={destructive}
          action={action}
          onSubmit={() => action.mutate()}
          onClose={() => setAsking(false)}
        >
          <Text size="sm">{question?.(camera)}</Text>
        </FormDialog>
      )}
    </>
  );
}

export type CameraActionName = keyof typeof CAMERA_ACTIONS | keyof typeof DIALOGS;

/** One thing to do to a camera, with its question or form. Viewers get nothing. */
export function CameraButton({
  camera,
  action,
}: {
  camera: CameraView;
  action: CameraActionName;
}): ReactNode {
  const [open, setOpen] = useState(false);
  if (!useMay('operator')) return null;
  if (action !== 'edit' && action !== 'remove' && action !== 'adopt')
    return <ActionButton camera={camera} definition={CAMERA_ACTIONS[action]} />;
  const { label, Dialog } = DIALOGS[action];
  return (
    <>
      <Button variant="default" onClick={() => setOpen(true)}>
        {label}
      </Button>
      {open && <Dialog camera={camera} onClose={() => setOpen(false)} />}
    </>
  );
}
