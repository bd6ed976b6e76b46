import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { LOG_LEVELS } from '#contracts';
import { LogStore } from '../../apps/server/logs/log-store.ts';
import type { NewEntry } from '../../apps/server/logs/new-entry.ts';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { askLogs, entriesOf, messagesOf } from '../testing/logs.ts';
import { CAMFLEET, eventually, freePort, launch } from '../testing/programs.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

const HOUR = 3_600_000;
const NOW = Date.now();
const SITES = { 'gate-1': 'oslo', 'gate-2': 'Oslo', 'Yard 100%': 'bergen', lobby: undefined };

let server: TestServer;
let cameras: Record<string, { id: string; name: string }>;

beforeAll(async () => {
  server = await startTestServer({ alertIntervalSeconds: 1, searchTimeoutSeconds: 60 });
  const dead = await startDeadCamera();
  for (const [name, site] of Object.entries(SITES))
    await server.api('POST', 'cameras', { name, ...dead, labels: { site } });
  cameras = Object.fromEntries(
    (await server.db.camera.findMany()).map(({ id, name }) => [name, { id, name }]),
  );
});
afterAll(() => server.stop());

function entry(message: string, more: Partial<NewEntry> = {}): NewEntry {
  const time = new Date();
  return {
    camera: cameras['gate-1']!,
    time,
    receivedAt: time,
    source: 'agent',
    level: 'info',
    tag: 't',
    message,
    ...more,
  };
}
const append = (entries: NewEntry[]) => server.app.get(LogStore).append(entries);

/** Another server process's worth of state, on the same database. */
async function secondServer(port = 0) {
  const { connectionString: databaseUrl } = server.db.pool.options;
  const secretKey = readFileSync(`${server.folder}/data/secret.key`, 'utf8').trim();
  const other = await startTestServer({ databaseUrl, secretKey, port, alertIntervalSeconds: 1 });
  onTestFinished(() => other.stop());
  return other;
}

describe('beside a plain filter in memory', () => {
  const WORDS = [
    'siren',
    'Sirens',
    'DOOR',
    'open',
    'Tür',
    '127.0.0.1',
    '127.0.0.10',
    '/mnt/flash/a_b.sh',
    "it's",
    '%',
    'a\\b',
  ];
  const RARE = ['zebra', 'quartz'];
  const VALUES = {
    tag: ['task', 'EVENT MGR', 'cron_d', ''],
    kind: ['start', 'exit', undefined],
    file: ['a.xml', "O'Neil.xml", undefined],
    template: ['siren', undefined],
    run: ['r-1', 'r-12', undefined],
    source: ['agent', 'syslog'],
  } as const;
  const NUMBERS = { event: 'event', exit: 'exitCode', rollout: 'rollout' } as const;
  const pick = fc.constantFrom;
  const split = (text: string) => text.toLowerCase().match(/[a-z0-9ü]+/g) ?? [];
  let all: (NewEntry & { n: number })[];

  beforeAll(async () => {
    const number = pick(0, 1, 2, -1, undefined);
    const some = fc.record({
      ...Object.fromEntries(Object.entries(VALUES).map(([field, values]) => [field, pick(...values)])),
      camera: pick(...Object.values(cameras)),
      level: pick(...LOG_LEVELS),
      message: fc
        .array(fc.oneof({ weight: 150, arbitrary: pick(...WORDS) }, pick(...RARE)), { maxLength: 4 })
        .map((words) => words.join(' ')),
      // Few different times, so that many are equal.
      time: fc.nat(500).map((step) => new Date(NOW - 2 * HOUR - (step * HOUR) / 3)),
      ...{ event: number, exitCode: number, rollout: number },
    });
    all = fc
      .sample(some, { seed: 7, numRuns: 5000, unbiased: true })
      .map((fields, n) => ({ ...entry(''), ...fields, n, durationMs: n }));
    await append(all);
    all.sort((a, b) => b.time.getTime() - a.time.getTime() || b.n - a.n);
  });

  type Filter = { text: string; test: (entry: NewEntry) => boolean };
  const phrase = fc
    .tuple(fc.array(pick(...WORDS, ...RARE, 'sir', 'task'), { minLength: 1, maxLength: 2 }), fc.boolean())
    .map(([parts, prefix]): Filter => {
      const typed = parts.join(' ');
      const wanted = split(typed);
      const fits = (word: string | undefined, index: number) =>
        prefix && index === wanted.length - 1 ? word?.startsWith(wanted[index]!) : word === wanted[index];
      return {
        text: (parts.length > 1 ? `"${typed}"` : typed).toUpperCase() + (prefix ? '*' : ''),
        test: ({ tag, message }) =>
          wanted.length === 0
            ? message.includes(typed)
            : split(`${tag} ${message}`).some((_, at, words) =>
                wanted.every((_, index) => fits(words[at + index], index)),
              ),
      };
    });
  const valued = (
    field: string,
    values: readonly (string | undefined)[],
    read: (entry: NewEntry) => unknown,
  ) =>
    fc
      .tuple(pick(...values.filter((value) => value !== undefined), 'none'), fc.option(fc.nat(3)))
      .map(([value, cut]): Filter => {
        const wanted = value.slice(0, cut ?? undefined).toLowerCase();
        return {
          text: `${field}:"${wanted}"${cut === null ? '' : '*'}`,
          test: (entry) => {
            const own = (read(entry) as string | undefined)?.toLowerCase();
            return cut === null ? own === wanted : (own?.startsWith(wanted) ?? false);
          },
        };
      });
  const SIGNS = { '': [0], '>': [1], '>=': [0, 1], '<': [-1], '<=': [-1, 0] };
  const sign = pick(...Object.entries(SIGNS));
  const leaf = fc.oneof(
    { weight: 10, arbitrary: phrase },
    ...Object.entries(VALUES).map(([field, values]) => valued(field, values, (entry) => entry[field])),
    valued('camera', Object.keys(SITES), ({ camera }) => camera!.name),
    valued('label.site', Object.values(SITES), ({ camera }) => SITES[camera!.name]),
    fc
      .tuple(pick(...Object.entries(NUMBERS)), sign, pick(0, 1, -1))
      .map(([[field, key], [mark, signs], value]): Filter => ({
        text: `${field}:${mark}${value}`,
        test: (entry) => signs.includes(Math.sign(entry[key]! - value)),
      })),
    fc.tuple(sign, pick(...LOG_LEVELS)).map(([[mark, signs], level]): Filter => ({
      text: `level:${mark}${level}`,
      test: (entry) => signs.includes(Math.sign(LOG_LEVELS.indexOf(level) - LOG_LEVELS.indexOf(entry.level))),
    })),
  );
  const { filter } = fc.letrec<{ filter: Filter }>((tie) => ({
    filter: fc.oneof(
      { maxDepth: 3 },
      leaf,
      tie('filter').map((a) => ({ text: `-(${a.text})`, test: (entry) => !a.test(entry) })),
      fc
        .tuple(tie('filter'), tie('filter'))
        .map(([a, b]) => ({ text: `${a.text} ${b.text}`, test: (entry) => a.test(entry) && b.test(entry) })),
      fc.tuple(tie('filter'), tie('filter')).map(([a, b]) => ({
        text: `(${a.text} OR ${b.text})`,
        test: (entry) => a.test(entry) || b.test(entry),
      })),
    ),
  }));

  test('pages and counts are the same, for any query and range', async () => {
    const hoursAgo = fc.tuple(
      fc.integer({ min: 1, max: 200 }),
      fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 200 })),
    );
    const property = fc.asyncProperty(filter, hoursAgo, async ({ text, test }, hours) => {
      const [since, until] = hours.map((ago) => new Date(NOW - ago * HOUR)).sort((a, b) => +a - +b) as [
        Date,
        Date,
      ];
      const expected = all
        .filter((entry) => entry.time >= since && entry.time < until && test(entry))
        .map(({ n }) => n);
      const scope = { query: text, since: since.toISOString(), until: until.toISOString() };
      const first = await askLogs(server, '', { ...scope, limit: 40 });
      const second = first.next
        ? await askLogs(server, '', { ...scope, limit: 40, cursor: first.next })
        : { items: [] };
      expect(
        [...first.items, ...second.items].map(({ durationMs }) => durationMs),
        text,
      ).toEqual(expected.slice(0, 80));
      expect(await askLogs(server, '/count', scope), text).toEqual({ count: expected.length });
    });
    await fc.assert(property, { seed: 7, numRuns: 150, endOnFailure: true });
  });

  test('so are the histogram and the facets', async () => {
    const matching = all.filter(({ message }) => /DOOR/.test(message));
    const { buckets, bucketSeconds, ...totals } = await askLogs(server, '/histogram', {
      query: 'door',
      buckets: 20,
    });
    expect([totals, bucketSeconds]).toEqual([{ total: matching.length, approximate: false }, 43_200]);
    for (const { time, count, levels } of buckets) {
      const inside = matching.filter(
        (entry) => +entry.time - (+entry.time % 43_200_000) === Date.parse(time),
      );
      expect([count, levels.error ?? 0]).toEqual([
        inside.length,
        inside.filter(({ level }) => level === 'error').length,
      ]);
    }
    const { facets, total } = await askLogs(server, '/facets', { query: 'door' });
    expect(total).toBe(matching.length);
    for (const { field, values } of facets) {
      const own = matching
        .map((entry) => (field === 'camera' ? entry.camera!.name : entry[field]))
        .filter(Boolean);
      const counts = [...new Set(own)].map((value) => [value, own.filter((other) => other === value).length]);
      expect(Object.fromEntries(values.map(({ value, count }) => [value, count]))).toEqual(
        Object.fromEntries(counts),
      );
    }
  });

  test("so are a hit's neighbours, an export, and a camera's activity", async () => {
    const [hit] = await entriesOf(server, 'zebra camera:lobby');
    const lobby = all.filter(({ camera }) => camera!.name === 'lobby');
    const numbers = lobby.map(({ n }) => n).reverse();
    const at = numbers.indexOf(hit!.durationMs!);
    const { items } = await server.json('logs', '--around', hit!.id, '--limit', '2');
    expect(items.map(({ durationMs }) => durationMs)).toEqual(numbers.slice(Math.max(0, at - 2), at + 3));

    const { stdout } = await server.cli(['logs', '-foo', '-Video', '-zebra', '--export', 'jsonl']);
    const exported = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).durationMs);
    expect(exported).toEqual(all.filter(({ message }) => !message.includes('zebra')).map(({ n }) => n));

    const window = { cameraId: cameras.lobby!.id, from: new Date(0), to: new Date() };
    expect(await server.app.get(LogStore).activity.between([window])).toMatchObject([
      { entries: lobby.length, errors: lobby.filter(({ level }) => LOG_LEVELS.indexOf(level) <= 3).length },
    ]);
  });
});

test('a CSV export keeps text as text, and any entry can be stored', async () => {
  const long = 'é'.repeat(300_000);
  await append([
    entry('=cmd|"x",\n\x1b[2J\\N\t', { tag: 'awkward' }),
    entry(long, { tag: long, file: long, run: '\0', kind: '\ud800', detail: { output: '\0\\u0000\udc00' } }),
  ]);
  const { text } = await server.request('GET', 'logs/export?format=csv&query=tag:awkward');
  expect(parse(text, { columns: true, bom: true })).toMatchObject([{ message: `'=cmd|"x",\n\\x1b[2J\\N\t` }]);
  expect(await entriesOf(server, `${'É'.repeat(250)} file:éé*`)).toMatchObject([
    { detail: { output: '\u2400\\u0000\ufffd' } },
  ]);
  expect((await server.request('GET', 'logs/export?query=(')).body).toMatchObject({
    status: 400,
    position: 1,
  });
  expect((await server.cli(['logs', 'door', '(x'])).stderr).toContain('\n  door (x\n       ^');
});

test('a tail misses nothing that commits late or bears an old time', async () => {
  await append([entry('tailed 0')]);
  let tail = await askLogs(server, '/tail', { query: 'tailed' });
  const seen = [...tail.items];
  const readUntil = async (count: number) => {
    while (seen.length < count) {
      tail = await askLogs(server, '/tail', { query: 'tailed', cursor: tail.cursor, limit: 2 });
      seen.push(...tail.items);
    }
  };
  // The write of an old day takes its ids, and then waits for a lock on that day's table.
  const time = new Date(NOW - 72 * HOUR);
  const holder = await server.db.pool.connect();
  await holder.query(
    `BEGIN; LOCK logs.entry_${time.toISOString().slice(0, 10).replaceAll('-', '')} IN SHARE MODE`,
  );
  const late = server.app.get(LogStore).writer.write(async () => [entry('tailed 4', { time })]);
  await eventually(async () =>
    expect((await holder.query('SELECT FROM pg_locks WHERE NOT granted')).rowCount).toBeGreaterThan(0),
  );
  await append([1, 2, 3].flatMap((n) => [entry(`tailed ${n}`), entry('other')]));
  await readUntil(4);
  holder.release(true);
  await Promise.all([late, readUntil(5)]);
  expect(seen.map(({ message }) => message)).toEqual([0, 1, 2, 3, 4].map((n) => `tailed ${n}`));
  expect(Number(seen[4].id)).toBeLessThan(Number(seen[1].id));
});

test('with a second server, logs -f outlasts its restart and each alert is announced once', async () => {
  const events: { type: string; data: object }[] = [];
  const receiver = createServer(async (request, response) => {
    events.push(JSON.parse(Buffer.concat(await request.toArray()).toString()));
    response.end();
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void receiver.close());
  await once(receiver, 'listening');
  await server.api('POST', 'webhooks', {
    name: 'pager',
    url: `http://127.0.0.1:${(receiver.address() as AddressInfo).port}`,
  });

  const port = await freePort();
  const first = await secondServer(port);
  await append([entry('followed 1')]);
  const follower = launch(CAMFLEET, ['logs', '-f', 'followed'], {
    env: { CAMFLEET_URL: first.url, CAMFLEET_TOKEN: server.token },
  });
  onTestFinished(async () => void (await follower.stop()));
  await follower.printed(/followed 1/);
  await first.stop();
  await append([entry('followed 2')]);
  await secondServer(port);
  await append([entry('followed 3')]);
  await follower.printed(/followed 3/);
  expect(follower.output.stdout.match(/followed \d/g)).toEqual(['followed 1', 'followed 2', 'followed 3']);

  await server.db.camera.updateMany({ data: { createdAt: new Date(NOW - 2 * HOUR) } });
  await append([
    entry('beat'),
    entry('jam'),
    entry('jam'),
    entry('beat', { camera: cameras['gate-2'], source: 'camfleet' }),
  ]);
  await server.json('searches', 'save', 'jams', 'jam', '-test', '--alert-above', '1', '--within', '1h');
  await server.api('PUT', 'searches/quiet', {
    query: 'label.site:oslo beat',
    alert: { when: 'silent', seconds: 3600 },
  });
  await eventually(() => expect(events).toHaveLength(2));
  expect((await server.cli(['searches', 'list'])).stdout).toMatch(
    /over 1 within 1h +firing.*\n.*firing since .*: gate-2/,
  );
  expect(await server.json('logs', '--saved', 'jams', '--count')).toEqual({ count: 2 });
  await append([entry('beat', { camera: cameras['gate-2'] })]);
  await server.api('DELETE', 'searches/jams');
  await eventually(() => expect(events).toHaveLength(4));
  const about = (search: string) => events.filter(({ data }) => data['search'] === search);
  expect(about('jams')).toMatchObject([
    { type: 'alert.firing', data: { count: 2 } },
    { type: 'alert.resolved' },
  ]);
  expect(about('quiet')).toMatchObject([
    { type: 'alert.firing', data: { cameras: ['gate-2'] } },
    { type: 'alert.resolved', data: { cameras: ['gate-2'], silent: 0 } },
  ]);
  expect((await server.request('PUT', 'searches/bad', { query: 'a OR' })).status).toBe(400);
});

test('a summary of very many entries is an estimate, and says so', async () => {
  // A sample this large stands for 256,000 entries, which would take long to store.
  await server.db.pool.query(`INSERT INTO logs.sample
    SELECT e.* FROM (SELECT * FROM logs.entry WHERE message = 'followed 1') e, generate_series(1, 4000)`);
  for (const path of ['/histogram', '/facets']) {
    const estimate = await askLogs(server, path, { query: 'followed' });
    expect(estimate.approximate).toBe(true);
    expect(estimate.total - 256_000).toBeOneOf([0, 64, 128, 192]);
    expect(await askLogs(server, path, { query: 'followed', exact: 'true' })).toMatchObject({
      approximate: false,
      total: 3,
    });
    expect(await askLogs(server, path, { query: 'jam' })).toMatchObject({ approximate: false, total: 2 });
  }
});

test('a search that takes too long is ended', async () => {
  const holder = await server.db.pool.connect();
  onTestFinished(() => {
    holder.release(true);
    server.configure({ searchTimeoutSeconds: 60 });
  });
  server.configure({ searchTimeoutSeconds: 1 });
  await holder.query('BEGIN; LOCK logs.entry');
  expect((await server.request('GET', 'logs')).body).toMatchObject({
    status: 422,
    detail: expect.stringContaining('over 1 s'),
  });
});

test('entries follow a renamed camera, outlive a removed one, and expire by the day', async () => {
  await append([entry('kept', { camera: cameras.lobby })]);
  await server.api('PATCH', 'cameras/lobby', { name: 'hall' });
  expect(await entriesOf(server, 'kept camera:hall')).toMatchObject([{ camera: 'hall' }]);
  await server.api('DELETE', 'cameras/gate-2');
  expect(await messagesOf(server, 'camera:gate-2 beat')).toHaveLength(2);

  const old = { until: '3d' };
  expect((await askLogs(server, '/count', old)).count).toBeGreaterThan(0);
  await eventually(async () => {
    // Midnight may just have passed.
    await append([entry('today')]);
    expect((await server.json('log-storage', '--keep-days', '1')).days).toHaveLength(2);
  });
  expect(await askLogs(server, '/count', old)).toEqual({ count: 0 });
  expect(await messagesOf(server, 'kept')).toEqual(['kept']);
});
