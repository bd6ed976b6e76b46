import { afterAll, beforeAll, expect, test } from 'vitest';
import { eventually, freePort } from './testing/programs.ts';
import { startTestServer, type TestServer } from './testing/test-server.ts';

let server: TestServer;
let closed: { host: string; httpPort: number };

beforeAll(async () => {
  server = await startTestServer();
  closed = { host: '127.0.0.1', httpPort: await freePort() };
});
afterAll(() => server.stop());

const at = (name: string) => `cameras/${encodeURIComponent(name)}`;

test('a camera is added, selected, edited and removed under any name, and never shows its password', async () => {
  for (const name of ['export', 'import', 'Tür 1/Süd?#%2F', '東門']) {
    await server.api('POST', 'cameras', {
      name,
      ...closed,
      password: ' hunter2 ',
      labels: { a: '1', b: '2' },
    });
    await eventually(async () => expect((await server.api('GET', at(name))).state).toBe('offline'));
    const change = { labels: { a: null, c: '3' }, delivery: 'sftp', password: 'hunter3' };
    const edited = await server.api('PATCH', at(name), change);
    expect([edited.name, edited.ftpPort, edited.labels]).toEqual([name, 22, { b: '2', c: '3' }]);
    expect((await server.api('POST', `${at(name)}/probe`)).reach).toBe('offline');
    const { items } = await server.api('GET', 'cameras?select=c=3,state=offline,template!=*');
    expect(items.map((camera) => camera.name)).toEqual([name]);
    expect(JSON.stringify([items, await server.api('GET', 'audit')])).not.toMatch(/hunter|sealed/);
    await server.api('DELETE', at(name));
  }
  expect(await server.json('cameras', 'list')).toEqual({ items: [] });
});
