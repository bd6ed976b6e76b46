import {
  ActionIcon,
  Menu,
  NativeSelect,
  Stack,
  Text,
  TextInput,
  type NativeSelectProps,
  type TextInputProps,
} from '@mantine/core';
import { Braces, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { CodeBlock } from '../../ui/code-block.tsx';
import { useForm } from './form-context.ts';
import { LiveInput } from './live-input.tsx';
import { setField, type Field } from './model/fields.ts';

type Look = Omit<TextInputProps, 'value' | 'onChange'>;

interface ValueInputProps extends Look {
  value: string;
  onChange: (value: string) => void;
  /** A placeholder is added to the text, instead of taking its place. */
  isText?: boolean;
}

/** Takes text, or a variable from its menu. */
export function ValueInput({ value, onChange, isText, ...look }: ValueInputProps): ReactNode {
  const { placeholders, readOnly } = useForm();
  const menu = !readOnly && placeholders.length > 0 && (
    <Menu position="bottom-end" withInitialFocusPlaceholder={false}>
      <Menu.Target>
        <ActionIcon
          variant="subtle"
          color="gray"
          size={24}
          aria-label="Insert a variable"
          title="Insert a variable"
        >
          <Braces size={13} />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown mah={300} style={{ overflowY: 'auto' }}>
        {placeholders.map((name) => (
          <Menu.Item
            key={name}
            ff="monospace"
            fz="xs"
            py={4}
            onClick={() => onChange(`${isText ? value.replace(/\w$/, '$& ') : ''}{{ ${name} }}`)}
          >
            {name}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
  return <LiveInput {...look} readOnly={readOnly} rightSection={menu} value={value} onChange={onChange} />;
}

export function FieldInput({ field, isText, ...look }: Look & { field: Field; isText?: boolean }): ReactNode {
  const { source, apply } = useForm();
  if (field.value === null) return <TextInput {...look} disabled placeholder="Edit in the XML view" />;
  return (
    <ValueInput
      {...look}
      isText={isText}
      value={field.value}
      onChange={(value) => apply(setField(source, field, value))}
    />
  );
}

interface ChoiceProps<Value extends string> extends Omit<NativeSelectProps, 'value' | 'onChange' | 'data'> {
  choices: readonly (readonly [Value, string])[];
  value: Value;
  onChange: (value: Value) => void;
}

/** A value that is not among the choices is shown as it is written. */
export function Choice<Value extends string>({
  choices,
  value,
  onChange,
  ...look
}: ChoiceProps<Value>): ReactNode {
  const { readOnly } = useForm();
  const data = choices.map(([key, label]) => ({ value: key, label }));
  if (!data.some((choice) => choice.value === value)) data.push({ value, label: value || 'Choose…' });
  if (readOnly) {
    const { label, w, flex, 'aria-label': name } = look;
    return (
      <TextInput
        {...{ label, w, flex }}
        aria-label={name}
        readOnly
        value={data.find((choice) => choice.value === value)?.label}
      />
    );
  }
  return (
    <NativeSelect
      {...look}
      data={data}
      value={value}
      onChange={(event) => onChange(event.target.value as Value)}
    />
  );
}

interface IconButtonProps {
  label: string;
  Icon: LucideIcon;
  disabled?: boolean;
  onClick: () => void;
}

/** For a change, so a reader gets none. */
export function IconButton({ label, Icon, ...props }: IconButtonProps): ReactNode {
  if (useForm().readOnly) return null;
  return (
    <ActionIcon
      variant="subtle"
      color="gray"
      size={30}
      bg={props.disabled ? 'transparent' : undefined}
      aria-label={label}
      title={label}
      {...props}
    >
      <Icon size={14} />
    </ActionIcon>
  );
}

/** Source that the form has no field for. */
export function Kept({
  texts,
  lead = 'The form cannot edit this part. Edit it in the XML view.',
}: {
  texts: readonly string[];
  lead?: string;
}): ReactNode {
  if (texts.length === 0) return null;
  return (
    <Stack gap={4}>
      <Text size="xs" c="dimmed">
        {lead}
      </Text>
      <CodeBlock text={texts.map(outdented).join('\n')} label="XML only" maxHeight={200} />
    </Stack>
  );
}

/** The first line has lost its indent already. */
function outdented(text: string): string {
  const indents = [...text.matchAll(/\n([ \t]*)\S/g)].map(([, indent = '']) => indent.length);
  const least = indents.reduce((a, b) => Math.min(a, b), 40);
  return text.replace(new RegExp(`\\n[ \\t]{0,${least}}`, 'g'), '\n');
}
