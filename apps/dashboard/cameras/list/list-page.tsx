import { Button, Group, Paper, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { Download, Plus, Radar, Upload } from 'lucide-react';
import { useCallback, useMemo, useState, type ReactNode } from 'react';
import { CAMERA_STATUSES, type CameraStatus, type FleetList, type FleetQuery } from '#contracts';
import { useMay } from '../../session/session.ts';
import { href, useFilters } from '../../ui/address.ts';
import { Page } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { counted, formatNumber } from '../../ui/wording.ts';
import { useFleetList } from '../fleet-queries.ts';
import { CameraDialog } from '../forms/camera-dialog.tsx';
import { DiscoveryDialog } from '../forms/discovery-dialog.tsx';
import { ImportDialog } from '../forms/import-dialog.tsx';
import { withTerm } from '../selector-text.ts';
import { BulkBar } from './bulk-bar.tsx';
import { CameraTable } from './camera-table.tsx';
import { FilterBar } from './filter-bar.tsx';
import { orderOf, sorted } from './order.ts';

const TYPING_MS = 200;

interface ResultsProps {
  list: FleetList;
  query: FleetQuery;
  status: CameraStatus | undefined;
  /** The list still answers the query before this one. */
  isStale: boolean;
}

function Results({ list, query, status, isStale }: ResultsProps): ReactNode {
  const [filters, setFilters] = useFilters();
  const mayAct = useMay('operator');
  const sort = filters.get('sort');
  const rows = useMemo(() => {
    const matching = list.items.filter((camera) => !status || camera.status === status);
    return sorted(matching, orderOf(sort));
  }, [list.items, status, sort]);
  const [checkedNames, setCheckedNames] = useState<ReadonlySet<string>>(new Set());
  // An action never touches a camera that the filters hide.
  const chosen = useMemo(
    () => new Set(rows.map(({ name }) => name).filter((name) => checkedNames.has(name))),
    [rows, checkedNames],
  );
  const choose = useCallback((names: string[], on: boolean) => {
    const given = new Set(names);
    setCheckedNames(
      (before) => new Set(on ? [...before, ...given] : [...before].filter((name) => !given.has(name))),
    );
  }, []);
  const addTerm = useCallback(
    (added: string) =>
      setFilters({ select: withTerm(new URLSearchParams(location.search).get('select') ?? '', added) }),
    [setFilters],
  );
  const isFiltered = status !== undefined || Object.values(query).some(Boolean);
  const isWholeSelector = chosen.size === rows.length && !query.q && !status;
  return (
    <>
      <Group gap="xs" mih={30}>
        <Text size="xs" c="dimmed" role="status">
          {chosen.size > 0 && `${formatNumber(chosen.size)} of `}
          {counted(rows.length, 'camera')}
          {chosen.size > 0 && ' selected'}
        </Text>
        <BulkBar
          names={isStale ? [] : [...chosen]}
          selector={isWholeSelector ? query.select : undefined}
          onClear={() => setCheckedNames(new Set())}
        />
      </Group>
      {rows.length > 0 ? (
        <CameraTable
          key={JSON.stringify([query, status])}
          rows={rows}
          order={orderOf(sort)}
          onOrder={(next) => setFilters({ sort: next === 'name' ? null : next })}
          chosen={mayAct ? chosen : undefined}
          onChoose={choose}
          onTerm={addTerm}
        />
      ) : (
        <Paper withBorder>
          {isFiltered ? (
            <Empty title="No camera matches" hint={list.problem ?? undefined}>
              <Button
                variant="default"
                onClick={() => setFilters({ q: null, select: null, status: null, flag: null })}
              >
                Clear filters
              </Button>
            </Empty>
          ) : (
            <Empty
              title="No cameras yet"
              hint="Add a camera by its address, or import a list from a spreadsheet."
            />
          )}
        </Paper>
      )}
    </>
  );
}

function ExportButton({ query }: { query: FleetQuery }): ReactNode {
  return (
    <Button
      variant="default"
      leftSection={<Download size={14} />}
      component="a"
      href={href(['api', 'v1', 'fleet', 'cameras.csv'], query)}
      download
    >
      Export
    </Button>
  );
}

export function CameraListPage(): ReactNode {
  const [filters, setFilters] = useFilters();
  const [mayAct, isAdmin] = [useMay('operator'), useMay('admin')];
  const typed = (key: string): string | undefined => {
    const text = filters.get(key)?.trim();
    return text === '' ? undefined : text;
  };
  const [q] = useDebouncedValue(typed('q'), TYPING_MS);
  const [select] = useDebouncedValue(typed('select'), TYPING_MS);
  const query = { q, select };
  const status = CAMERA_STATUSES.find((each) => each === (filters.get('status') ?? filters.get('flag')));
  const list = useFleetList(query, { live: true });
  const dialog = mayAct ? filters.get('dialog') : null;
  const open = (name: string | null) => (): void => setFilters({ dialog: name }, { replace: true });

  const actions = (
    <>
      {(list.data?.total ?? 0) > 0 && <ExportButton query={{ ...query, status }} />}
      {isAdmin && (
        <Button variant="default" leftSection={<Radar size={14} />} onClick={open('discover')}>
          Discover
        </Button>
      )}
      {mayAct && (
        <>
          <Button variant="default" leftSection={<Upload size={14} />} onClick={open('import')}>
            Import
          </Button>
          <Button leftSection={<Plus size={14} />} onClick={open('add')}>
            Add camera
          </Button>
        </>
      )}
    </>
  );
  return (
    <Page title="Cameras" actions={actions}>
      <FilterBar status={status} cameras={list.data?.items} />
      <Loaded query={list} rows={10}>
        {(found) => <Results list={found} query={query} status={status} isStale={list.isPlaceholderData} />}
      </Loaded>
      {dialog === 'add' && <CameraDialog onClose={open(null)} />}
      {dialog === 'import' && <ImportDialog onClose={open(null)} />}
      {dialog === 'discover' && isAdmin && <DiscoveryDialog onClose={open(null)} />}
    </Page>
  );
}
