import { expect, test } from 'vitest';
import { cameraCheck } from '../../platform/address-rule.ts';
import { targetsOf } from './address-range.ts';

const check = cameraCheck({ cameraRanges: [] });

test.each([
  ['127.0.10.77/24', 254, '127.0.10.1', '127.0.10.254'],
  ['127.0.10.4/31', 2, '127.0.10.4', '127.0.10.5'],
  ['127.0.10.250 - 127.0.11.3', 10, '127.0.10.250', '127.0.11.3'],
  ['127.0.10.5-9', 5, '127.0.10.5', '127.0.10.9'],
  ['127.0.0.1', 1, '127.0.0.1', '127.0.0.1'],
])('%s holds %i addresses', (range, count, first, last) => {
  const hosts = targetsOf(range, [80, 80], check).map(({ host }) => host);
  expect([hosts.length, hosts[0], hosts.at(-1)]).toEqual([count, first, last]);
});

test.each([
  ['', /not a range/],
  ['127.0.0.9-5', /not a range/],
  ['127.0.0.0/33', /not a range/],
  ['127.0.0.010', /not a range/],
  ['127.0.0.0/8', /at most 8192/],
  ['169.253.255.255-169.254.0.0', /link-local/],
  ['224.0.0.1', /link-local/],
])('"%s" is refused', (range, cause) => expect(() => targetsOf(range, [80], check)).toThrow(cause));
