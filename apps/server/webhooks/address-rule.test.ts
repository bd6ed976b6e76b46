import { expect, test } from 'vitest';
import { addressFault } from './address-rule.ts';

test.each(['169.254.7.7', '0.0.0.0', '239.1.1.1', '[fe80::1]', '[::ffff:a9fe:707]', '::'])(
  'refuses %s',
  (host) => {
    expect(addressFault(host)).toMatch(/no webhook is sent/);
  },
);

test.each(['127.0.0.1', '[::1]', '169.253.255.255', 'localhost'])('lets %s pass', (host) => {
  expect(addressFault(host)).toBeNull();
});
