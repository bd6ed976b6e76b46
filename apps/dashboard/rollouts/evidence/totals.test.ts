import { expect, test } from 'vitest';
import { totalsOf, worstFirst } from './totals.ts';

const camera = (name: string, errors: number | null, finding = 'healthy') =>
  ({
    name,
    finding,
    before: { errors: errors && 1, firings: null },
    after: { errors, firings: null, reachable: true },
  }) as never;
const cameras = [camera('quiet', 0), camera('mute', null), camera('noisy', 9), camera('new', 0, 'restarted')];

test('a log that cannot show a sign is left out of its sum, and is never 0', () => {
  expect(totalsOf(cameras, 'errors')).toEqual({ before: 1, after: 9, cameras: 3 });
  expect(totalsOf(cameras, 'firings')).toBeNull();
});

test('cameras in trouble come first, and then those with more errors', () => {
  expect(worstFirst(cameras).map(({ name }) => name)).toEqual(['new', 'noisy', 'quiet', 'mute']);
});
