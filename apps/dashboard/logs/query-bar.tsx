import { Button, Combobox, Group, Mark, Text, TextInput, useCombobox } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { Search } from 'lucide-react';
import { useId, useRef, useState, type ReactNode } from 'react';
import { flushSync } from 'react-dom';
import { useCompletions } from './completions.ts';
import { printable } from './printable.ts';
import { completed, MAX_QUERY_LENGTH, queryErrorIn, typingAt } from './query-text.ts';
import type { Range } from './time-range.ts';

const NO_LIST = { 'aria-expanded': false, 'aria-controls': undefined };

interface QueryBarProps {
  query: string;
  range: Range;
  onSearch: (query: string) => void;
  /** Between the query and its button. */
  children: ReactNode;
}

export function QueryBar({ query, range, onSearch, children }: QueryBarProps): ReactNode {
  const [draft, setDraft] = useState(query);
  const [searched, setSearched] = useState(query);
  if (searched !== query) {
    setSearched(query);
    setDraft(query);
  }
  const [caret, setCaret] = useState(0);
  const [refused, setRefused] = useState(query);
  const [debounced] = useDebouncedValue(draft, 900);
  const input = useRef<HTMLInputElement>(null);
  const errorId = useId();
  const combobox = useCombobox({ onDropdownClose: () => combobox.resetSelectedOption() });
  const typing = combobox.dropdownOpened ? typingAt(draft, caret) : null;
  const offered = useCompletions(typing, range);
  // Half a query is often wrong, so a mistake shows only once the typing rests, with nothing left to offer.
  const queryError =
    draft === refused || (draft === debounced && offered.length === 0) ? queryErrorIn(draft) : null;

  function complete(text: string): void {
    if (!typing) return;
    const next = completed(draft, typing, text);
    flushSync(() => setDraft(next.query));
    input.current?.setSelectionRange(next.caret, next.caret);
    setCaret(next.caret);
    combobox.resetSelectedOption();
    if (typing.field !== null) combobox.closeDropdown();
  }

  function search(): void {
    const position = queryErrorIn(draft)?.position;
    combobox.closeDropdown();
    if (position === undefined) return onSearch(draft.trim());
    setRefused(draft);
    input.current?.focus();
    input.current?.setSelectionRange(position, position);
  }

  return (
    <div>
      <Group gap="xs">
        <form
          role="search"
          style={{ flex: '1 1 320px' }}
          onSubmit={(event) => {
            event.preventDefault();
            search();
          }}
        >
          <Combobox store={combobox} onOptionSubmit={complete} size="xs">
            <Combobox.Target withExpandedAttribute {...(offered.length === 0 && NO_LIST)}>
              <TextInput
                ref={input}

                aria-label="Query"

                aria-autocomplete="list"
                aria-errormessage={queryError ? errorId : undefined}

                placeholder='siren "reload config" camera:gate-* level:>=warning'
                leftSection={<Search size={14} />}
                styles={{ input: { fontFamily: 'var(--mantine-font-family-monospace)' } }}
                autoCapitalize="none"
                enterKeyHint="search"
                spellCheck={false}
                maxLength={MAX_QUERY_LENGTH}
                error={queryError !== null}
                value={draft}
                onChange={({ target }) => {
                  setDraft(target.value.replace(/\t/g, ' '));
                  setCaret(target.selectionStart ?? 0);
                  combobox.resetSelectedOption();
                  combobox.openDropdown();
                }}
                onSelect={({ currentTarget }) => setCaret(currentTarget.selectionStart ?? 0)}
                onClick={() => combobox.openDropdown()}
                onBlur={() => combobox.closeDropdown()}
              />
            </Combobox.Target>
            <Combobox.Dropdown hidden={offered.length === 0}>
              <Combobox.Options aria-label="Completions">
                {offered.map(({ text, hint }) => (
                  <Combobox.Option key={text} value={text} py={2}>
                    <Text span inherit ff="monospace" display="inline-block" miw={130}>
                      {printable(text)}
                    </Text>{' '}
                    {hint}
                  </Combobox.Option>
                ))}
              </Combobox.Options>
            </Combobox.Dropdown>
          </Combobox>
        </form>
        {children}
        <Button onClick={search}>Search</Button>
      </Group>
      {queryError && (
        <div id={errorId} role="alert" style={{ margin: '4px 0 0 31px' }}>
          <Text
            size="xs"
            ff="monospace"
            aria-hidden
            style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}
          >
            {printable(draft.slice(0, queryError.position))}
            <Mark bg="red.9" c="white" px={2}>
              {printable(draft.charAt(queryError.position) || ' ')}
            </Mark>
            {printable(draft.slice(queryError.position + 1))}
          </Text>
          <Text size="xs" c="red">
            {queryError.message}
          </Text>
        </div>
      )}
    </div>
  );
}
