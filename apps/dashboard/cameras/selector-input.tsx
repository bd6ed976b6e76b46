import { Autocomplete, Group, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { counted, formatNumber } from '../ui/wording.ts';
import { useFleetList, useFleetSummary } from './fleet-queries.ts';
import { suggestions } from './selector-text.ts';

interface SelectorInputProps {
  /** Empty stands for every camera. */
  value: string;
  onChange: (selector: string) => void;
  label?: string;
  /** For a toolbar whose page shows the count and the mistakes itself. */
  bare?: boolean;
}

/** How many cameras a selector fits, or what is wrong with it. Neither, until that is known. */
export function useSelectorCount(selector: string, enabled = true): { count?: number; problem?: string } {
  const [settled] = useDebouncedValue(selector, 250);
  const query = useFleetList({ select: settled.trim() || undefined, limit: 0 }, { enabled });
  if (!enabled || settled !== selector || query.isPlaceholderData) return {};
  const problem = query.error?.message ?? query.data?.problem ?? undefined;
  return problem === undefined ? { count: query.data?.total } : { problem };
}

export function SelectorInput({ value, onChange, label = 'Selector', bare }: SelectorInputProps): ReactNode {
  const { data: summary } = useFleetSummary();
  const { count, problem } = useSelectorCount(value, !bare);
  const offered = new Map((summary ? suggestions(value, summary) : []).map((each) => [each.value, each]));
  const countText =
    count === undefined
      ? 'Counting…'
      : `${formatNumber(count)} of ${counted(summary?.total ?? count, 'camera')}`;
  return (
    <Autocomplete
      {...(bare ? { 'aria-label': label } : { label })}
      placeholder="Labels, such as site=oslo,model=IB83*"
      autoCapitalize="none"
      spellCheck={false}
      value={value}
      onChange={onChange}
      data={[...offered.keys()]}
      filter={({ options }) => options}
      renderOption={({ option }) => (
        <Group justify="space-between" wrap="nowrap" w="100%">
          <span>{offered.get(option.value)?.term}</span>
          <Text span inherit c="dimmed" aria-hidden>
            {option.value.includes('!=') ? '' : formatNumber(offered.get(option.value)?.count ?? 0)}
          </Text>
        </Group>
      )}
      withScrollArea={false}
      styles={{ dropdown: { maxHeight: 280, overflowY: 'auto' }, description: { fontSize: 13 } }}
      error={problem}
      description={bare === true || problem !== undefined ? undefined : countText}
      inputWrapperOrder={['label', 'input', 'description', 'error']}
    />
  );
}
