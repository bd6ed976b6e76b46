import { TextInput, type TextInputProps } from '@mantine/core';
import { useState, type ReactNode } from 'react';

interface LiveInputProps extends Omit<TextInputProps, 'value' | 'onChange'> {
  value: string;
  onChange: (value: string) => void;
}

/** Writes at each keystroke, but shows what was typed until it is left: the source trims and respells values. */
export function LiveInput({ value, onChange, ...props }: LiveInputProps): ReactNode {
  const [typed, setTyped] = useState<string>();
  return (
    <TextInput
      autoComplete="off"
      spellCheck={false}
      {...props}
      value={typed ?? value}
      onChange={(event) => {
        setTyped(event.target.value);
        onChange(event.target.value);
      }}
      onBlur={() => setTyped(undefined)}
    />
  );
}
