import { expect, test } from 'vitest';
import { RateLimit, Slots } from './rate-limit.ts';

test("ten seconds' worth may come at once, then the steady rate, for each key alone", () => {
  const limit = new RateLimit(5);
  const taken = (key: string, now: number) =>
    Array.from({ length: 100 }, () => limit.take(key, now)).filter((wait) => wait === 0).length;
  expect([taken('a', 0), taken('b', 0), taken('a', 2), taken('a', 1000)]).toEqual([50, 50, 10, 50]);
  expect(limit.take('a', 1000)).toBeCloseTo(0.2);
  expect(new RateLimit(0).take('a')).toBe(0);
});

test('a slot that is given back is free again', () => {
  const slots = new Slots(2);
  const [first, , third] = [slots.take('a'), slots.take('a'), slots.take('a')];
  expect([third, slots.take('b')]).toEqual([null, expect.any(Function)]);
  first!();
  expect([slots.take('a'), slots.take('a')]).toEqual([expect.any(Function), null]);
});
