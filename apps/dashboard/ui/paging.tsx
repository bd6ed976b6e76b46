import { Button, Group, Pagination, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { RowNumber } from '#contracts';
import { useFilters } from './address.ts';
import { counted } from './wording.ts';

const CAMERAS_PER_PAGE = 20;

/** One page of cameras that are all at hand. `key` names the page's number in the address. */
export function useCameraPage<Camera>(cameras: readonly Camera[], key: string): [Camera[], pager: ReactNode] {
  const [filters, change] = useFilters();
  const pages = Math.ceil(cameras.length / CAMERAS_PER_PAGE);
  const page = Math.max(1, Math.min(pages, Math.floor(Number(filters.get(key))) || 1));
  const pager = pages > 1 && (
    <Group justify="space-between" mt="xs" gap="xs">
      <Text size="xs" c="dimmed">
        {counted(cameras.length, 'camera')}
      </Text>
      <Pagination
        size="sm"
        withControls={false}
        total={pages}
        value={page}
        onChange={(next) => change({ [key]: next }, { replace: true })}
        getItemProps={(each) => ({ 'aria-label': `Page ${each}` })}
      />
    </Group>
  );
  return [cameras.slice((page - 1) * CAMERAS_PER_PAGE, page * CAMERAS_PER_PAGE), pager];
}

/** The id below which a history's page begins. */
export function useBefore(): number | undefined {
  return RowNumber.safeParse(useFilters()[0].get('before')).data;
}

/** Pages a history that is newest first. `items` has one more than `size` if there are older ones. */
export function HistoryPager({ items, size }: { items: readonly { id: number }[]; size: number }): ReactNode {
  const [, change] = useFilters();
  const before = useBefore();
  return (
    <Group justify="flex-end" gap="xs">
      {before !== undefined && (
        <Button variant="default" onClick={() => change({ before: null })}>
          Show newest
        </Button>
      )}
      {items.length > size && (
        <Button variant="default" onClick={() => change({ before: items[size - 1]?.id })}>
          Show older
        </Button>
      )}
    </Group>
  );
}
