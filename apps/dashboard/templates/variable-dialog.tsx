import { Checkbox, Group, NativeSelect, NumberInput, TagsInput, TextInput } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { VariableKey, variableTypeOf, type VariableDeclaration, type VariableType } from '#contracts';
import { FormDialog } from '../ui/form-dialog.tsx';

export const TYPE_NAMES: Record<VariableType, string> = {
  string: 'Text',
  integer: 'Whole number',
  number: 'Number',
  boolean: 'True or false',
  time: 'Time of day',
  host: 'Host name or address',
  url: 'URL',
};

interface VariableDialogProps {
  /** Empty for a new variable. */
  name: string;
  declaration: VariableDeclaration;
  taken: readonly string[];
  onSubmit: (name: string, declaration: VariableDeclaration) => void;
  onClose: () => void;
}

export function VariableDialog({
  name,
  declaration: old,
  taken,
  onSubmit,
  onClose,
}: VariableDialogProps): ReactNode {
  const [key, setKey] = useState(name);
  const [declaration, setDeclaration] = useState(old);
  const type = variableTypeOf(declaration);
  // The type may have followed from the default, which is text from here on.
  const change = (part: VariableDeclaration): void => setDeclaration({ ...declaration, type, ...part });
  const isTaken = key !== name && taken.includes(key);
  const error = isTaken
    ? 'A variable with this name already exists.'
    : !VariableKey.safeParse(key).success &&
      'Start with a letter, and use only letters, digits, "_" and "-".';
  const unit = type === 'integer' || type === 'number' ? 'value' : 'length';
  const bound = (value: number | string): number | undefined =>
    value === '' || Number.isNaN(Number(value)) ? undefined : Number(value);

  return (
    <FormDialog
      title={name ? `Variable ${name}` : 'New variable'}
      submit={name ? 'Apply' : 'Add'}
      disabled={error !== false}
      action={{ isPending: false, error: null }}
      onSubmit={() => {
        onSubmit(key, declaration);
        onClose();
      }}
      onClose={onClose}
    >
      {!name && (
        <TextInput
          label="Name"
          data-autofocus
          value={key}
          error={key !== '' && error}
          onChange={(event) => setKey(event.target.value.trim())}
        />
      )}
      <TextInput
        label="Description"
        maxLength={500}
        value={declaration.description ?? ''}
        onChange={(event) => change({ description: event.target.value || undefined })}
      />
      <NativeSelect
        label="Type"
        data={Object.entries(TYPE_NAMES).map(([value, label]) => ({ value, label }))}
        value={type}
        onChange={(event) => change({ type: event.target.value as VariableType })}
      />
      <TextInput
        label="Default"
        placeholder={declaration.default === '' ? 'Empty' : 'None: every camera needs a value'}
        value={String(declaration.default ?? '')}
        onChange={(event) => change({ default: event.target.value || undefined })}
      />
      <Group grow gap="xs">
        <NumberInput
          label={`Minimum ${unit}`}
          hideControls
          value={declaration.min ?? ''}
          onChange={(value) => change({ min: bound(value) })}
        />
        <NumberInput
          label={`Maximum ${unit}`}
          hideControls
          value={declaration.max ?? ''}
          onChange={(value) => change({ max: bound(value) })}
        />
      </Group>
      <TagsInput
        label="Allowed values"
        placeholder="Type one and press Enter"
        maxTags={100}
        splitChars={[]}
        value={declaration.choices?.map(String) ?? []}
        onChange={(choices) => change({ choices: choices.length > 0 ? choices : undefined })}
      />
      <Checkbox
        label="Secret: never shown once it is saved"
        checked={declaration.secret ?? false}
        onChange={(event) => change({ secret: event.target.checked || undefined })}
      />
    </FormDialog>
  );
}
