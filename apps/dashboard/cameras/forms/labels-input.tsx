import { TagsInput } from '@mantine/core';
import type { ReactNode } from 'react';
import { compareNames } from '#contracts/name-order';
import { useFleetSummary } from '../fleet-queries.ts';

interface LabelsInputProps {
  label: string;
  /** Each is `key=value`, or with `keysOnly` a key. */
  value: string[];
  onChange: (value: string[]) => void;
  keysOnly?: boolean;
  error: string | undefined;
}

export function LabelsInput({ keysOnly = false, ...props }: LabelsInputProps): ReactNode {
  const known = useFleetSummary().data?.facets.filter(({ isLabel }) => isLabel) ?? [];
  return (
    <TagsInput
      {...props}
      placeholder={keysOnly ? 'Type a key and press Enter' : 'Type site=oslo and press Enter'}
      data={known
        .flatMap(({ key, values }) => (keysOnly ? key : values.map(({ value }) => `${key}=${value}`)))
        .sort(compareNames)}
      limit={6}
      splitChars={[]}
      autoCapitalize="none"
      openOnFocus={false}
      withScrollArea={false}
    />
  );
}
