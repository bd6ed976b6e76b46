import { Group, NativeSelect, NumberInput, Radio, Stack, Text, TextInput } from '@mantine/core';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { AlertRule, SearchName, type SavedSearch, type SavedSearchList } from '#contracts';
import { api, reply } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { FormDialog } from '../ui/form-dialog.tsx';
import { queryErrorIn } from './query-text.ts';
import { ALL_TIME, PRESETS } from './time-range.ts';

export function useSavedSearches(): UseQueryResult<SavedSearchList> {
  return useQuery({
    queryKey: ['searches'],
    queryFn: ({ signal }) => reply(api.GET('/api/v1/searches', { signal })),
    refetchInterval: 15_000,
  });
}

interface SaveSearchProps {
  /** With a name, it is one that has been saved. */
  search: Pick<SavedSearch, 'query' | 'since'> & Partial<SavedSearch>;
  onClose: () => void;
}

export function SaveSearchDialog({ search, onClose }: SaveSearchProps): ReactNode {
  const isNew = search.name === undefined;
  const [name, setName] = useState(search.name ?? '');
  const [query, setQuery] = useState(search.query);
  const [since, setSince] = useState(search.since ?? ALL_TIME);
  const [when, setWhen] = useState<string>(search.alert?.when ?? 'never');
  const [count, setCount] = useState<number | string>(
    search.alert?.when === 'above' ? search.alert.count : 10,
  );
  const [minutes, setMinutes] = useState<number | string>((search.alert?.seconds ?? 900) / 60);
  const isTaken =
    useSavedSearches().data?.items.some((saved) => saved.name === name.trim()) === true && isNew;

  const nameError = SearchName.safeParse(name.trim()).error?.issues[0]?.message;
  const queryError = queryErrorIn(query);
  const seconds = Math.round(Number(minutes) * 60);
  const alert =
    when === 'never' ? undefined : AlertRule.safeParse({ when, seconds, ...(when === 'above' && { count }) });
  const isWrong = (key: string): boolean => alert?.error?.issues.some(({ path }) => path[0] === key) ?? false;
  const save = useAction(
    () =>
      api.PUT('/api/v1/searches/{name}', {
        params: { path: { name: name.trim() } },
        body: { query, since: since === ALL_TIME ? undefined : since, alert: alert?.data },
      }),
    { done: 'The search is saved.', showsError: true, onSuccess: onClose },
  );
  const ranges = new Map([[search.since ?? ALL_TIME, `Since ${search.since ?? ''}`], ...PRESETS]);
  return (
    <FormDialog
      title={isNew ? 'Save this search' : `Edit ${name}`}
      submit={isTaken ? 'Replace' : 'Save'}
      disabled={nameError !== undefined || queryError !== null || alert?.success === false}
      action={save}
      onSubmit={() => save.mutate()}
      onClose={onClose}
    >
      {isNew && (
        <TextInput
          label="Name"
          description={
            isTaken ? 'This replaces the search of that name, and its alert.' : 'Every user will see it.'
          }
          data-autofocus
          value={name}
          onChange={({ target }) => setName(target.value)}
          error={name !== '' && nameError !== undefined && `The name ${nameError}.`}
        />
      )}
      <TextInput
        label="Query"
        spellCheck={false}
        value={query}
        onChange={({ target }) => setQuery(target.value)}
        error={queryError?.message}
      />
      <NativeSelect
        label="Time range"
        data={[...ranges].map(([value, label]) => ({ value, label }))}
        value={since}
        onChange={({ target }) => setSince(target.value)}
      />
      <Radio.Group label="Alert" size="xs" value={when} onChange={setWhen}>
        <Stack gap={6} mt={4}>
          <Radio value="never" label="No alert" />
          <Radio value="above" label="When too many entries match" />
          <Radio value="silent" label="When a camera has no matching entry" />
        </Stack>
      </Radio.Group>
      {alert && (
        <>
          <Group grow align="flex-start">
            {when === 'above' && (
              <NumberInput
                label="More than"
                hideControls
                allowDecimal={false}
                allowNegative={false}
                value={count}
                onChange={setCount}
                error={isWrong('count') && 'Enter a number.'}
              />
            )}
            <NumberInput
              label="Within (minutes)"
              hideControls
              allowNegative={false}
              value={minutes}
              onChange={setMinutes}
              error={isWrong('seconds') && 'Enter a time of up to 7 days.'}
            />
          </Group>
          <Text size="xs" c="dimmed">
            {when === 'silent' &&
              'The alert checks every camera that matches the camera: and label. terms of the query. '}
            Webhooks are notified when the alert fires and when it is resolved.
          </Text>
        </>
      )}
    </FormDialog>
  );
}
