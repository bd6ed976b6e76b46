import { afterAll, beforeAll, expect, test } from 'vitest';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let server: TestServer;

beforeAll(async () => {
  server = await startTestServer();
});
afterAll(() => server.stop());

test('a script of the dashboard may be cached for good, and is compressed for a browser that accepts it', async () => {
  const page = await (await fetch(`${server.url}/cameras/door`)).text();
  const script = server.url + /<script[^>]* src="(\/assets\/[^"]+)"/.exec(page)![1]!;
  const [plain, packed] = await Promise.all(
    ['identity', 'gzip'].map((encoding) => fetch(script, { headers: { 'accept-encoding': encoding } })),
  );

  expect(plain!.headers.get('content-encoding')).toBeNull();
  expect(Object.fromEntries(packed!.headers)).toMatchObject({
    'cache-control': 'public, max-age=31536000, immutable',
    'content-encoding': 'gzip',
    'content-type': expect.stringContaining('javascript'),
    'x-content-type-options': 'nosniff',
  });
  expect(await packed!.text()).toBe(await plain!.text());
});

test.each(['missing.js', '', '..%2findex.html', '..%2f..%2f..%2fpackage.json'])(
  'the asset %j is refused with a problem document',
  async (name) => {
    const { status, headers } = await fetch(`${server.url}/assets/${name}`);
    expect([403, 404]).toContain(status);
    expect(headers.get('content-type')).toContain('problem+json');
  },
);
