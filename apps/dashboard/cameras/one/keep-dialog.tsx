import { Alert, Checkbox, Group, Text, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { ComparedFile, KeepRequest, Kept } from '#contracts';
import { api, ApiError, reply } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { href } from '../../ui/address.ts';
import { DiffView } from '../../ui/diff-view.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { LinkButton } from '../../ui/link-button.tsx';
import { Loaded } from '../../ui/states.tsx';
import { term } from '../selector-text.ts';
import { fileName } from '../wording.ts';
import { cameraParams } from './camera-queries.ts';

interface KeepDialogProps {
  camera: string;
  file: ComparedFile;
  onClose: () => void;
}

function needsForce(error: Error | null): boolean {
  return error instanceof ApiError && error.problem.needs === 'force';
}

function Change({ kept: { template, basedOn, path, diff, warnings } }: { kept: Kept }): ReactNode {
  return (
    <>
      <Text size="xs">
        Changes to {template}, compared with version {basedOn}:
      </Text>
      <DiffView files={[{ path: fileName(path), diff }]} />
      {warnings.map((warning) => (
        <Alert key={warning} color="yellow" p="xs" role="note">
          {warning}
        </Alert>
      ))}
      {warnings.length > 0 && (
        <LinkButton to={href(['templates', template], { tab: 'versions', from: basedOn })}>
          Compare versions
        </LinkButton>
      )}
    </>
  );
}

/** Shows what a file that was edited on a camera would change in its template, and then stores that. */
export function KeepDialog({ camera, file, onClose }: KeepDialogProps): ReactNode {
  const { path } = file;
  const select = term({ key: 'name', isLabel: false }, camera);
  const [, navigate] = useLocation();
  const [note, setNote] = useState('');
  const [force, setForce] = useState(false);
  const send = (more: Partial<KeepRequest>): Promise<Kept> =>
    reply(
      api.POST('/api/v1/cameras/{name}/keep', { ...cameraParams(camera), body: { path, force, ...more } }),
    );
  const trial = useQuery({
    queryKey: ['camera', camera, 'keep', path, force],
    queryFn: () => send({ dryRun: true }),
    staleTime: 'static',
    gcTime: 0,
  });
  const keep = useAction(
    async () => {
      // The file may have been edited again while the dialog was open.
      const { data: fresh } = await trial.refetch({ throwOnError: true });
      if (fresh?.diff !== trial.data?.diff)
        throw new Error('The file has changed again. Review the new changes, then save again.');
      return send({ note: note.trim() || undefined });
    },
    { showsError: true },
  );

  if (keep.data) {
    const { template, version } = keep.data;
    return (
      <FormDialog
        title={`Saved as version ${version ?? ''} of ${template}`}
        submit="Roll out to this camera"
        dismiss="Not now"
        size="xl"
        action={keep}
        onSubmit={() => navigate(href(['rollouts', 'new'], { template, version, select }))}
        onClose={onClose}
      >
        <Text size="sm">
          No camera has this version yet. The edit shows as drift until you roll this version out to the
          camera.
        </Text>
        <Change kept={keep.data} />
      </FormDialog>
    );
  }
  return (
    <FormDialog
      title={`Keep ${fileName(path)} as a new version`}
      submit="Save version"
      size="xl"
      holdsOpen
      disabled={!trial.isSuccess}
      action={{ isPending: keep.isPending, error: trial.error ? null : keep.error }}
      onSubmit={() => keep.mutate()}
      onClose={onClose}
    >
      <Loaded query={trial}>{(kept) => <Change kept={kept} />}</Loaded>
      {trial.error && file.template !== null && (
        <Group gap="xs">
          <LinkButton to={href(['templates', file.template])}>Edit template</LinkButton>
          <LinkButton to={href(['cameras', camera], { tab: 'variables' })}>Edit variables</LinkButton>
          <LinkButton to={href(['rollouts', 'new'], { template: file.template, select })}>
            Roll out latest version
          </LinkButton>
        </Group>
      )}
      {(force || needsForce(trial.error) || needsForce(keep.error)) && (
        <Checkbox
          label="Keep it anyway, without the changes of the newer versions"
          checked={force}
          onChange={({ target }) => {
            keep.reset();
            setForce(target.checked);
          }}
        />
      )}
      <TextInput
        label="Note"
        placeholder="What changed, and why"
        maxLength={1000}
        value={note}
        onChange={({ target }) => setNote(target.value)}
      />
      <Text size="xs" c="dimmed">
        Saving does not change any camera. To change cameras, start a rollout.
      </Text>
    </FormDialog>
  );
}
