import { PasswordInput, type PasswordInputProps } from '@mantine/core';
import type { ReactNode } from 'react';

type PasswordFieldProps = Omit<PasswordInputProps, 'onChange'> & { onChange: (password: string) => void };

export function PasswordField({ onChange, ...rest }: PasswordFieldProps): ReactNode {
  return (
    <PasswordInput
      autoComplete="new-password"
      maxLength={256}
      visibilityToggleButtonProps={{ 'aria-label': 'Show password' }}
      onChange={({ target }) => onChange(target.value)}
      {...rest}
    />
  );
}
