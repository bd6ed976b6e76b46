import { Box, Group, NativeSelect, TextInput } from '@mantine/core';
import { Search } from 'lucide-react';
import type { ReactNode } from 'react';
import { CameraFlag } from '#contracts';
import { useFilters } from '../../ui/address.ts';
import { formatNumber } from '../../ui/wording.ts';
import { useFleetSummary } from '../fleet-queries.ts';
import { SelectorInput } from '../selector-input.tsx';
import { termsOf } from '../selector-text.ts';
import { SHOWN_STATES, stateCounts, stateTerms } from '../shown-states.ts';
import { STATE_WORDS } from '../state-badge.tsx';

export function FilterBar(): ReactNode {
  const [filters, setFilters] = useFilters();
  const { data: summary } = useFleetSummary(30_000);
  const select = filters.get('select') ?? '';
  const terms = termsOf(select).filter(Boolean);
  const state = SHOWN_STATES.find((name) => stateTerms(name).every((each) => terms.includes(each)));
  const flag = CameraFlag.safeParse(filters.get('flag')).data;
  const counts = summary && { ...stateCounts(summary), ...summary.flags };

  const choose = (value: string): void => {
    const others = terms.filter((each) => !state || !stateTerms(state).includes(each));
    const added = SHOWN_STATES.filter((name) => name === value).flatMap(stateTerms);
    setFilters({
      select: [...new Set([...others, ...added])].join(','),
      flag: CameraFlag.safeParse(value).data,
    });
  };
  return (
    <Group gap="xs" role="search">
      <TextInput
        type="search"
        aria-label="Search"
        placeholder="Name, address, model, serial"
        leftSection={<Search size={14} />}
        maxLength={200}
        flex="1 1 180px"
        value={filters.get('q') ?? ''}
        onChange={({ target }) => setFilters({ q: target.value }, { replace: true })}
      />
      <NativeSelect
        aria-label="State"
        flex="0 1 170px"
        value={flag ?? state ?? ''}
        onChange={({ target }) => choose(target.value)}
        data={[
          { value: '', label: 'Any state' },
          ...[...SHOWN_STATES, ...CameraFlag.options].map((value) => ({
            value,
            label: STATE_WORDS[value].label + (counts ? ` (${formatNumber(counts[value])})` : ''),
          })),
        ]}
      />
      <Box flex="2 1 280px">
        <SelectorInput
          bare
          label="Label filter"
          value={select}
          onChange={(text) => setFilters({ select: text }, { replace: true })}
        />
      </Box>
    </Group>
  );
}
