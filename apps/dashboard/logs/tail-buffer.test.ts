import { expect, test } from 'vitest';
import { TAIL_LINES, withNewEntries } from './tail-buffer.ts';

const lines = (count: number, message = '') => Array.from({ length: count }, (_, id) => ({ id, message }));
const EMPTY = { entries: [], dropped: 0 };

test('the oldest lines make room', () => {
  const { entries, dropped } = withNewEntries(withNewEntries(EMPTY, lines(TAIL_LINES)), [
    { id: 'new', message: '' },
  ]);
  expect([entries.length, entries[0].id, entries.at(-1).id, dropped]).toEqual([TAIL_LINES, 'new', 1, 1]);
});

test('long lines make room sooner', () => {
  expect(withNewEntries(EMPTY, lines(100, 'x'.repeat(65_536))).entries).toHaveLength(61);
});
