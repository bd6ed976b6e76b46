import { expect, test } from 'vitest';
import { intoWaves, waveSizes } from './waves.ts';

test.each([
  [[1, '10%', '100%'], 10_000, [1, 1000, 8999]],
  [[1, '10%', '100%'], 2, [1, 1]],
  [['40%'], 10, [4, 4, 2]],
  [['0.1%', 50], 3, [1, 2]],
  [['100%'], 0, []],
])('waves %j of %i cameras are %j', (shares, total, sizes) => {
  expect(waveSizes(shares, total)).toEqual(sizes);
});

const fleet = Array.from({ length: 900 }, (_, index) => ({
  id: String(index),
  model: `model ${Math.floor(index / 100) % 3}`,
  labels: { site: `site ${Math.floor(index / 300)}` },
  reach: index % 100 === 0 ? ('offline' as const) : ('online' as const),
}));

test('the first wave has every model and site, and no camera that would prove nothing', () => {
  const [first, rest] = intoWaves(fleet, [3, 897], new Set(['1']));
  expect(new Set(first!.map(({ model }) => model)).size).toBe(3);
  expect(new Set(first!.map(({ labels }) => labels.site)).size).toBe(3);
  expect(first!.filter(({ id, reach }) => id === '1' || reach === 'offline')).toEqual([]);
  expect(new Set([...first!, ...rest!]).size).toBe(900);
});
