import { expect, test } from 'vitest';
import { DeploymentState } from '#contracts';
import { MAX_FREE_CLAIMS, retriesAfter, retryDelayMs } from './retries.ts';
import { hasEnded, mustUndo, nextState } from './transitions.ts';

test('once live files may have been touched, a deployment can neither end nor start again without a restore', () => {
  expect(DeploymentState.options.filter(mustUndo)).toEqual(['installing', 'reloading']);
  for (const state of DeploymentState.options.filter(mustUndo)) {
    for (const event of ['retry', 'refuse', 'unchanged', 'abandon'] as const)
      expect(() => nextState(state, event)).toThrow();
  }
});

test('only a stranded deployment can be abandoned, and that ends it', () => {
  expect(hasEnded(nextState('stranded', 'abandon'))).toBe(true);
  for (const state of DeploymentState.options.filter((other) => other !== 'stranded'))
    expect(() => nextState(state, 'abandon')).toThrow(state);
});

test.each([
  ['unreachable', 2, 1, 1],
  ['unreachable', 0, 1, null],
  ['login', 2, 1, null],
  ['interrupted', 0, 1, 0],
  ['interrupted', 0, MAX_FREE_CLAIMS, null],
])('after %s with %i retries at claim %i, %s remain', (cause, retriesLeft, claims, left) => {
  expect(retriesAfter(cause, { retriesLeft, claims })).toBe(left);
});

test('pauses double up to five minutes, and a refused login waits the longest', () => {
  expect([1, 2, 3, 50].map((claims) => retryDelayMs('timeout', claims, 1))).toEqual([
    1000, 2000, 4000, 300_000,
  ]);
  expect(retryDelayMs('login', 1, 0)).toBe(150_000);
});
