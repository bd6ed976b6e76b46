import { Badge, Button, Menu, Paper, Switch } from '@mantine/core';
import { Bookmark, Download } from 'lucide-react';
import { useCallback, useRef, useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { LogEntryId, type LogEntry } from '#contracts';
import { useMay } from '../session/session.ts';
import { href, useFilters } from '../ui/address.ts';
import { Page } from '../ui/page.tsx';
import { formatNumber } from '../ui/wording.ts';
import { EntryDrawer } from './entry-drawer.tsx';
import { LiveLog } from './live-log.tsx';
import { QueryBar } from './query-bar.tsx';
import { queryErrorIn, termOf, withTerm } from './query-text.ts';
import { RangePicker } from './range-picker.tsx';
import { SaveSearchDialog, useSavedSearches } from './save-search-dialog.tsx';
import { SearchResults } from './search-results.tsx';
import { ALL_TIME, isAge, rangeIn, DEFAULT_SINCE, type Range } from './time-range.ts';

const FORMATS = { csv: 'CSV, for a spreadsheet', jsonl: 'JSON Lines' };

export function SearchPage(): ReactNode {
  const [filters, change] = useFilters();
  const [round, setRound] = useState(0);
  const [saving, setSaving] = useState(false);
  const results = useRef<HTMLDivElement>(null);
  const maySave = useMay('operator');
  const firing = useSavedSearches().data?.items.filter(({ firingSince }) => firingSince !== null).length ?? 0;

  const query = filters.get('query') ?? '';
  const range = rangeIn(filters);
  const live = filters.has('live');
  const isValid = queryErrorIn(query) === null;
  const open = useCallback(({ id }: LogEntry) => change({ entry: id }), [change]);
  const onRange = ({ since = ALL_TIME, until }: Range): void => change({ since, until });
  const onQuery = (next: string): void => (next === query ? setRound(round + 1) : change({ query: next }));

  /** The results are replaced, and the control that was used with them, so the focus needs a place nearby. */
  const fromResults =
    <Choice,>(act: (choice: Choice) => void) =>
    (choice: Choice): void => {
      results.current?.focus({ preventScroll: true });
      act(choice);
    };

  function narrow(field: string, value: string, exclude: boolean): void {
    const term = termOf(field, value, exclude);
    change({ entry: null, query: isValid && queryErrorIn(term) === null ? withTerm(query, term) : term });
  }

  const actions = (
    <>
      <Button
        component={Link}
        href="/logs/saved"
        variant="default"
        rightSection={firing > 0 && <Badge color="red">{formatNumber(firing)} firing</Badge>}
      >
        View saved searches
      </Button>
      {maySave && (
        <Button variant="default" leftSection={<Bookmark size={14} />} onClick={() => setSaving(true)}>
          Save
        </Button>
      )}
      <Menu position="bottom-end" withInitialFocusPlaceholder={false}>
        <Menu.Target>
          <Button variant="default" leftSection={<Download size={14} />} disabled={!isValid || live}>
            Export
          </Button>
        </Menu.Target>
        <Menu.Dropdown>
          <Menu.Label>All matches in the time range</Menu.Label>
          {Object.entries(FORMATS).map(([format, label]) => (
            <Menu.Item
              key={format}
              component="a"
              download
              href={href(['api', 'v1', 'logs', 'export'], { query, ...range, format })}
            >
              {label}
            </Menu.Item>
          ))}
        </Menu.Dropdown>
      </Menu>
    </>
  );
  return (
    <Page title="Logs" actions={actions}>
      <QueryBar query={query} range={range} onSearch={onQuery}>
        {!live && <RangePicker range={range} onChange={onRange} />}
        <Switch label="Live" checked={live} onChange={() => change({ live: live ? null : 'true' })} />
      </QueryBar>
      {isValid && live && (
        <Paper withBorder p="sm">
          <LiveLog query={query} height="max(360px, 100dvh - 240px)" onOpen={open} />
        </Paper>
      )}
      {isValid && !live && (
        <div ref={results} tabIndex={-1} style={{ outline: 'none' }}>
          <SearchResults
            key={JSON.stringify([query, range, round])}
            {...{ query, range, round }}
            onQuery={fromResults(onQuery)}
            onRange={fromResults(onRange)}
            onOpen={open}
          />
        </div>
      )}
      <EntryDrawer
        id={LogEntryId.safeParse(filters.get('entry')).data ?? null}
        onOpen={(entry) => change({ entry }, { replace: true })}
        onTerm={narrow}
      />
      {saving && (
        <SaveSearchDialog
          search={{
            query,
            since: range.since === undefined || isAge(range.since) ? (range.since ?? null) : DEFAULT_SINCE,
          }}
          onClose={() => setSaving(false)}
        />
      )}
    </Page>
  );
}
