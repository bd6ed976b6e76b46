import {
  Autocomplete,
  Checkbox,
  Grid,
  NativeSelect,
  Text,
  TextInput,
  type TextInputProps,
} from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { CameraView } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { useMay } from '../../session/session.ts';
import { href } from '../../ui/address.ts';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { BROWSER_ZONE } from '../../ui/time-zone.ts';
import { DELIVERY_WORDS, DRIFT_POLICY_WORDS, RUNNER_WORDS } from '../wording.ts';
import { emptyForm, formOf, movesPassword, readForm, defaultPorts, type CameraForm } from './camera-form.ts';
import { LabelsInput } from './labels-input.tsx';

const ZONES = [...new Set(['UTC', ...Intl.supportedValuesOf('timeZone')])];

const FIRST: TextInputProps & { 'data-autofocus': true } = { 'data-autofocus': true };

type TextField = {
  [Field in keyof CameraForm]: CameraForm[Field] extends string ? Field : never;
}[keyof CameraForm];

function Cell({ of = 6, children }: { of?: number; children: ReactNode }): ReactNode {
  return <Grid.Col span={{ base: 12, xs: of }}>{children}</Grid.Col>;
}

/** Adds a camera, or edits the one given. */
export function CameraDialog({ camera, onClose }: { camera?: CameraView; onClose: () => void }): ReactNode {
  const [, navigate] = useLocation();
  const isAdmin = useMay('admin');
  const [before] = useState(camera && formOf(camera));
  const [form, setForm] = useState(before ?? emptyForm(BROWSER_ZONE));
  const [tried, setTried] = useState(false);
  const [consent, setConsent] = useState(false);
  const { change, errors } = readForm(form, before);
  const moves = camera !== undefined && movesPassword(change);

  const save = useAction(
    () => {
      if (!camera)
        return reply(api.POST('/api/v1/cameras', { body: { ...change, name: form.name, host: form.host } }));
      const body = { ...change, ...(moves && consent && { sendPassword: true }) };
      return reply(api.PATCH('/api/v1/cameras/{name}', { params: { path: { name: camera.name } }, body }));
    },
    {
      showsError: true,
      done: ({ name }) => `${name} was ${camera ? 'saved' : 'added'}.`,
      onSuccess({ name }) {
        onClose();
        if (name !== camera?.name) navigate(href(['cameras', name]), { replace: camera !== undefined });
      },
    },
  );

  const set = (values: Partial<CameraForm>): void => setForm((current) => ({ ...current, ...values }));
  const text = (field: TextField, label: string, more: TextInputProps = {}): ReactNode => (
    <TextInput
      label={label}
      autoComplete="off"
      autoCapitalize="none"
      value={form[field]}
      onChange={({ target }) => set({ [field]: target.value })}
      error={tried && errors[field]}
      {...more}
    />
  );
  const port = (field: TextField, label: string, usual: number | string): ReactNode =>
    text(field, label, { inputMode: 'numeric', placeholder: String(usual) });
  const choice = (field: TextField, label: string, words: Record<string, string>): ReactNode => (
    <NativeSelect
      label={label}
      data={Object.entries(words).map(([value, word]) => ({ value, label: word }))}
      value={form[field]}
      onChange={({ target }) => set({ [field]: target.value })}
    />
  );
  const checkbox = (field: 'https' | 'legacyTls', label: string): ReactNode => (
    <Checkbox
      label={label}
      checked={form[field]}
      onChange={({ target }) => set({ [field]: target.checked })}
    />
  );

  return (
    <FormDialog
      title={camera ? 'Edit camera' : 'Add camera'}
      submit={camera ? 'Save' : 'Add'}
      size="lg"
      action={save}
      onClose={onClose}
      onSubmit={() => {
        setTried(true);
        if (Object.keys(errors).length === 0) save.mutate();
      }}
    >
      <Grid gap="xs">
        <Cell>{text('name', 'Name', FIRST)}</Cell>
        <Cell of={4}>{text('host', 'Address', { placeholder: 'IP address or host name' })}</Cell>
        <Cell of={2}>{port('httpPort', 'Web port', defaultPorts(form).httpPort)}</Cell>
        <Cell>{text('username', 'User name')}</Cell>
        <Cell>
          {text('password', 'Password', {
            type: 'password',
            autoComplete: 'new-password',
            placeholder: camera && 'Unchanged',
          })}
        </Cell>
        <Cell>{checkbox('https', 'Use HTTPS')}</Cell>
        <Cell>{checkbox('legacyTls', 'Allow weak encryption (for old firmware)')}</Cell>
        <Cell>
          <Autocomplete
            label="Camera time zone"
            data={ZONES}
            limit={8}
            withScrollArea={false}
            value={form.timeZone}
            onChange={(timeZone) => set({ timeZone })}
            error={tried && errors.timeZone}
          />
        </Cell>
        <Cell of={4}>{choice('delivery', 'File delivery', DELIVERY_WORDS)}</Cell>
        <Cell of={2}>
          {form.delivery !== 'mqtt' && port('ftpPort', 'File port', defaultPorts(form).ftpPort)}
        </Cell>
        <Cell of={12}>
          <LabelsInput
            label="Labels"
            value={form.labels}
            onChange={(labels) => set({ labels })}
            error={errors.labels}
          />
        </Cell>
        <Cell>{choice('driftPolicy', 'When files drift', DRIFT_POLICY_WORDS)}</Cell>
        <Cell of={4}>{choice('runner', 'Task runner', RUNNER_WORDS)}</Cell>
        <Cell of={2}>{form.runner === 'edge' && port('agentPort', 'Agent port', 'None')}</Cell>
        <Cell of={12}>{text('taskDir', 'Task folder', { placeholder: 'Default folder' })}</Cell>
      </Grid>
      {moves && (
        <Text size="xs" c="orange">
          This change would send the stored password to a new address, or over a less secure connection. Enter
          the password again
          {isAdmin ? ', or allow this below.' : '.'}
        </Text>
      )}
      {moves && isAdmin && (
        <Checkbox
          label="Allow sending the stored password"
          checked={consent}
          onChange={({ target }) => setConsent(target.checked)}
        />
      )}
    </FormDialog>
  );
}
