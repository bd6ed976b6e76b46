import { ActionIcon, Group, Stack, Text, Title, UnstyledButton } from '@mantine/core';
import { Minus } from 'lucide-react';
import type { ReactNode } from 'react';
import type { LogFacets } from '#contracts';
import { formatNumber } from '../ui/wording.ts';
import classes from './logs.module.css';
import { printable } from './printable.ts';
import { queryErrorIn, termOf, withoutTerm, withTerm } from './query-text.ts';

interface FacetsProps {
  facets: LogFacets;
  query: string;
  onQuery: (query: string) => void;
}

/** The most frequent values of each field. One click narrows the query to a value, and a second undoes that. */
export function Facets({ facets: { facets, total, approximate }, query, onQuery }: FacetsProps): ReactNode {
  const filled = facets
    .map(({ field, values }) => ({ field, values: values.filter(({ value }) => value !== '') }))
    .filter(({ values }) => values.length > 0);
  return (
    <Stack gap="sm">
      {(filled.length === 0 || approximate) && (
        <Text size="xs" c="dimmed">
          {approximate ? 'Counts marked ≈ are estimates.' : 'No filters are available.'}
        </Text>
      )}
      {filled.map(({ field, values }) => (
        <Stack key={field} gap={2} role="group" aria-label={field}>
          <Title order={3} fz="xs" tt="capitalize">
            {field}
          </Title>
          {values.map(({ value, count }) => {
            const term = termOf(field, value);
            const isSearchable = queryErrorIn(term) === null;
            const without = isSearchable ? withoutTerm(query, term) : null;
            return (
              <Group key={value} gap={2} wrap="nowrap">
                <UnstyledButton
                  className={classes.facet}
                  style={{ '--share': `${(100 * count) / Math.max(1, total)}%` }}
                  title={printable(value)}
                  aria-pressed={without !== null}
                  disabled={!isSearchable}
                  onClick={() => onQuery(without ?? withTerm(query, term))}
                >
                  <span className={classes.camera}>{printable(value)}</span>{' '}
                  <span className={classes.quiet}>{`${approximate ? '≈' : ''}${formatNumber(count)}`}</span>
                </UnstyledButton>
                <ActionIcon
                  variant="subtle"
                  color="gray"
                  size={24}
                  aria-label={`Exclude ${printable(value)}`}
                  title="Exclude"
                  disabled={!isSearchable}
                  onClick={() => onQuery(withTerm(without ?? query, termOf(field, value, true)))}
                >
                  <Minus size={12} />
                </ActionIcon>
              </Group>
            );
          })}
        </Stack>
      ))}
    </Stack>
  );
}
