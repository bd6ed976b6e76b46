import { expect, test } from 'vitest';
import { Config } from './config.ts';

test('one message names every faulty setting by its variable', () => {
  expect(() => new Config({ port: 70_000 }, { CAMFLEET_SECRET_KEY: 'abc' })).toThrow(
    'The configuration is not valid: CAMFLEET_PORT must be a whole number from 0 to 65535; CAMFLEET_SECRET_KEY must be 64 hexadecimal digits.',
  );
});

test.each(['admin', 'long enough, but with spaces', 'så-langt-at-det-holder'])(
  'the admin token "%s" is refused, and not repeated',
  (token) => {
    expect(() => new Config({}, { CAMFLEET_ADMIN_TOKEN: token })).toThrow(
      /^The configuration is not valid: CAMFLEET_ADMIN_TOKEN must be 16 or more ASCII characters, without spaces\.$/,
    );
  },
);

test('an admin token may be base64, and an empty one is none', () => {
  const tokenOf = (token: string) => new Config({}, { CAMFLEET_ADMIN_TOKEN: token }).settings.adminToken;
  expect([tokenOf('q1+w2/e3R4t5Y6=='), tokenOf('')]).toEqual(['q1+w2/e3R4t5Y6==', undefined]);
});
