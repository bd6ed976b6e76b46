import { expect, test } from 'vitest';
import { addressFault, callerNetwork, readRanges } from './address-rule.ts';

const fault = (host: string, list = '') => addressFault(host, readRanges(list)!, 'RANGES');

test.each([
  '169.254.7.7',
  '0.0.0.0',
  '239.1.1.1',
  '255.255.255.255',
  '100.100.100.200',
  '[fe80::1]',
  'fe80::1%eth0',
  'ff02::1',
  'fd00:ec2::254',
  '::',
  '[::ffff:a9fe:707]',
  '::ffff:169.254.7.7',
  '::169.254.7.7',
  '64:ff9b::a9fe:707',
])('%s is refused by default, and by a range that only happens to hold it', (host) => {
  expect(fault(host)).toMatch(/link-local/);
  expect(fault(host, '0.0.0.0/0, ::/0')).toMatch(/link-local/);
});

test.each([
  ['', '127.0.0.1', true],
  ['', '[::1]', true],
  ['', '169.253.255.255', true],
  ['127.0.10.0/24', 'localhost', true],
  ['127.0.10.0/24', '127.0.10.255', true],
  ['127.0.10.0/24', '127.0.11.0', false],
  ['127.0.10.0/24', '::ffff:127.0.10.1', true],
  ['127.0.10.0/24', '::1', false],
  ['::/0', '::ffff:127.0.0.1', false],
  ['::ffff:127.0.10.0/120', '127.0.10.9', true],
  ['::ffff:127.0.10.0/120', '127.0.11.9', false],
  ['!127.0.0.0/8 !::1', '::ffff:7f00:1', false],
  ['!127.0.0.0/8 !::1', '::1', false],
  ['!127.0.0.1', '127.0.0.2', true],
  ['127.0.0.0/8,!127.0.5.0/24,127.0.5.5', '127.0.5.4', false],
  ['127.0.0.0/8,!127.0.5.0/24,127.0.5.5', '127.0.5.5', true],
  ['127.0.0.1 !127.0.0.1', '127.0.0.1', false],
  ['169.254.0.0/16', '169.254.7.7', true],
  ['169.254.0.0/16', '169.254.169.254', false],
])('under "%s", %s is allowed: %s', (list, host, allowed) => {
  expect(fault(host, list) === null).toBe(allowed);
});

test.each(['localhost', '127.0.0.0/33', '127.1', '0177.0.0.1', '::/129', '127.0.0.1/', '!'])(
  '"%s" is no range',
  (list) => expect(readRanges(`127.0.0.1,${list}`)).toBeNull(),
);

test('a caller is an IPv4 address in any form, or an IPv6 network', () => {
  expect(['::ffff:127.0.0.9', '2001:db8:1:2:3::4', 'forged'].map(callerNetwork)).toEqual([
    '127.0.0.9',
    '2001:db8:1:2::/64',
    'unknown',
  ]);
});
