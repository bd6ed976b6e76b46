import { expect, test } from 'vitest';
import { batched } from './batched.ts';

test('calls made together share a batch, and each gets its own answer', async () => {
  const sizes: number[] = [];
  const double = batched(async (inputs: number[]) => (sizes.push(inputs.length), inputs.map((n) => 2 * n)));
  const inputs = Array.from({ length: 300 }, (_, n) => n);
  expect(await Promise.all(inputs.map(double))).toEqual(inputs.map((n) => 2 * n));
  expect(await double(7)).toBe(14);
  expect(sizes).toEqual([250, 50, 1]);
});

test('one bad input fails alone', async () => {
  const parse = batched(async (texts: string[]) => texts.map((text) => JSON.parse(text)));
  expect(await Promise.allSettled(['1', '{', '3'].map(parse))).toMatchObject([
    { value: 1 },
    { reason: expect.any(SyntaxError) },
    { value: 3 },
  ]);
});
