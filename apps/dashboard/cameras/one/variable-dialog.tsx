import { Checkbox, NativeSelect, Text, Textarea, TextInput } from '@mantine/core';
import { useState, type ClipboardEvent, type ReactNode } from 'react';
import { VariableKey, type CameraView, type EffectiveVariable } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { counted } from '../../ui/wording.ts';
import { useSelectorCount } from '../selector-input.tsx';
import { term } from '../selector-text.ts';
import { labelsOf } from '../wording.ts';
import { OutdatedCameras } from './outdated-cameras.tsx';

interface VariableDialogProps {
  camera: CameraView;
  /** Without one, the name is asked for. */
  variable: EffectiveVariable | undefined;
  onClose: () => void;
}

/** The groups that give it a value. The empty name stands for the camera itself. */
function ownersOf(variable: EffectiveVariable | undefined): string[] {
  return variable
    ? [...(variable.origin === 'camera' ? [''] : []), ...variable.labels, ...variable.overrides]
    : [];
}

export function VariableDialog({ camera, variable, onClose }: VariableDialogProps): ReactNode {
  const owners = ownersOf(variable);
  const [group, setGroup] = useState(owners[0] ?? '');
  const [key, setKey] = useState(variable?.key ?? '');
  const [value, setValue] = useState(variable?.value ?? '');
  const [secret, setSecret] = useState(variable?.secret ?? false);
  const [isMultiline, setIsMultiline] = useState(value.includes('\n'));
  const [wantsUnset, setWantsUnset] = useState(false);
  const unset = wantsUnset && owners.includes(group);

  const selectors = new Map(
    labelsOf(camera).map(([name, text]) => [`${name}=${text}`, term({ key: name, isLabel: true }, text)]),
  );
  const { count } = useSelectorCount(selectors.get(group) ?? '', group !== '');
  const cameraCount = group === '' ? 1 : count;
  const error = VariableKey.safeParse(key).error?.issues[0]?.message;
  const save = useAction(
    () => {
      const owner = group === '' ? { camera: camera.name } : { label: group };
      const change = unset ? { unset: [key] } : { set: [{ key, value }], secret };
      return reply(api.PATCH('/api/v1/variables', { body: { ...owner, ...change } }));
    },
    {
      showsError: true,
      done: ({ cameras }) => `${key} was ${unset ? 'removed' : 'set'} for ${counted(cameras, 'camera')}.`,
      onSuccess: ({ outdated }) => outdated.length === 0 && onClose(),
    },
  );
  if (save.data) return <OutdatedCameras outdated={save.data.outdated} onClose={onClose} />;

  // A one-line field would drop the line ends of a pasted key or certificate.
  const keepLines = (event: ClipboardEvent<HTMLInputElement>): void => {
    const pasted = event.clipboardData.getData('text').replace(/\r\n?/g, '\n');
    if (!pasted.trim().includes('\n')) return;
    event.preventDefault();
    const { selectionStart, selectionEnd } = event.currentTarget;
    setValue(value.slice(0, selectionStart ?? 0) + pasted + value.slice(selectionEnd ?? value.length));
    setIsMultiline(true);
  };
  const valueProps = { label: 'Value', value, disabled: unset, 'data-autofocus': variable && true };
  return (
    <FormDialog
      title={variable ? `Edit ${variable.key}` : 'Set a variable'}
      submit={`${unset ? 'Remove' : 'Set'} for ${cameraCount === undefined ? 'the group' : counted(cameraCount, 'camera')}`}
      destructive={unset}
      // A stored secret is never shown, so an empty field would wipe it by oversight.
      disabled={error !== undefined || (secret && value === '' && !unset)}
      action={save}
      onSubmit={() => save.mutate()}
      onClose={onClose}
    >
      {!variable && (
        <TextInput
          label="Name"
          data-autofocus
          autoCapitalize="none"
          value={key}
          onChange={({ target }) => setKey(target.value)}
          error={key !== '' && error}
        />
      )}
      <NativeSelect
        label="Applies to"
        data={[
          { value: '', label: 'This camera only' },
          ...[...selectors.keys()].map((label) => ({ value: label, label: `Every camera with ${label}` })),
        ]}
        value={group}
        onChange={({ target }) => setGroup(target.value)}
      />
      {!isMultiline ? (
        <TextInput
          {...valueProps}
          type={secret ? 'password' : 'text'}
          autoComplete={secret ? 'new-password' : 'off'}
          onPaste={keepLines}
          autoCapitalize="none"
          onChange={({ target }) => setValue(target.value)}
        />
      ) : (
        <Textarea
          {...valueProps}
          rows={5}
          resize="vertical"
          spellCheck={false}
          onChange={({ target }) => setValue(target.value)}
        />
      )}
      <Checkbox
        label="Multiple lines"
        checked={isMultiline}
        disabled={unset || value.includes('\n')}
        onChange={({ target }) => setIsMultiline(target.checked)}
      />
      <Checkbox
        label="Secret: never show it again"
        checked={secret}
        disabled={unset || variable?.secret}
        onChange={({ target }) => setSecret(target.checked)}
      />
      {owners.includes(group) && (
        <Checkbox
          label="Remove this value"
          checked={unset}
          onChange={({ target }) => setWantsUnset(target.checked)}
        />
      )}
      {group !== '' && owners.includes('') && (
        <Text size="xs" c="dimmed">
          This camera keeps its own value.
        </Text>
      )}
    </FormDialog>
  );
}
