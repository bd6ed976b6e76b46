import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { asBytes, authorization, chooseChallenge, encodeBase64, parseOffers, type Hash } from './index.ts';

const hash: Hash = (algorithm, bytes) => createHash(algorithm).update(bytes).digest('hex');

// The example of RFC 7616, section 3.9.1.
const offer = (algorithm: string) =>
  `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v"`;
const login = { username: 'Mufasa', password: 'Circle of Life' };
const request = {
  method: 'GET',
  uri: '/dir/index.html',
  count: 1,
  cnonce: 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ',
};

test.each([
  ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
  ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
])('answers a %s challenge as the standard does', (algorithm, response) => {
  expect(authorization(hash, chooseChallenge(offer(algorithm))!, login, request)).toContain(`"${response}"`);
});

test('takes the strongest of several offers, and none that it cannot answer', () => {
  const header = `Basic realm="a, Digest b", ${offer('MD5')}, ${offer('SHA-256')}`;
  expect(chooseChallenge(header)).toMatchObject({ scheme: 'digest', algorithm: 'SHA-256' });
  expect(chooseChallenge('Basic realm="streaming_server"')).toEqual({ scheme: 'basic' });
  expect(chooseChallenge(`Negotiate, ${offer('SHA-1')}`)).toBeNull();
});

test.each(['root:pass', 'blåbær:100%', '鍵:🔑', 'half \ud83d a pair', ''])(
  '%j is encoded as Node encodes it',
  (text) => {
    expect(encodeBase64(asBytes(text))).toBe(Buffer.from(text).toString('base64'));
  },
);

test('a parameter with a star in its name begins no new scheme', () => {
  const [offer] = parseOffers(`Digest username*=UTF-8''J%C3%A4s, nonce="n"`);
  expect(offer!.fields.get('nonce')).toBe('n');
});
