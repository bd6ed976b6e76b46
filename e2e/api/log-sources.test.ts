import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { CameraClient } from '#camera-client';
import { LogPolling } from '../../apps/server/ingest/log-polling.ts';
import { Senders } from '../../apps/server/ingest/syslog/senders.ts';
import { SyslogReceiver } from '../../apps/server/ingest/syslog/syslog-receiver.ts';
import { LogStore } from '../../apps/server/logs/index.ts';
import { lockCursors, lockStreams } from '../../apps/server/logs/records/bookmarks.ts';
import { inTransaction } from '../../apps/server/platform/database/database.ts';
import { startVirtualCamera, type CameraOptions, type VirtualCamera } from '../../apps/simulator/index.ts';
import { enrol, push, rollOut, taskFile } from '../testing/fleet.ts';
import { askLogs, entriesOf, messagesOf, sendDatagrams } from '../testing/logs.ts';
import { eventually, freePort } from '../testing/programs.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let server: TestServer;
let port: number;
const running: VirtualCamera[] = [];

beforeAll(async () => {
  server = await startTestServer({ logPollSeconds: 1, syslogPort: await freePort() });
  port = server.app.get(SyslogReceiver).port!;
});
afterAll(async () => {
  await server.stop();
  await Promise.all(running.map((camera) => camera.stop()));
});

/** Each has an address of its own, by which its syslog is known. */
async function addCamera(name: string, options: CameraOptions = {}) {
  const camera = await startVirtualCamera({ name, host: `127.0.7.${10 + running.length}`, ...options });
  const requests: string[] = [];
  camera.fault = ({ argument }) => void requests.push(argument);
  running.push(camera);
  await enrol(server, [camera]);
  const { id } = await server.db.camera.findUniqueOrThrow({ where: { name } });
  const poll = () => server.app.get(LogPolling).poll(id);
  return Object.assign(camera, {
    id,
    poll,
    readings: () => requests.filter((path) => path.includes('syslog.cgi')).length,
  });
}

async function sendSyslogTo(camera: VirtualCamera) {
  const client = new CameraClient(camera.access, { timeoutMs: 60_000 });
  const settings = {
    syslog_enableremotelog: '1',
    syslog_serverip: '127.0.0.1',
    syslog_serverport: String(port),
  };
  await client.setParams(settings).finally(() => client.close());
}

/** Resolves once a round of polls that began after this call has been served: it has read a marker. */
async function laterPollRound(witness: VirtualCamera) {
  // The first may be read by a round that is under way.
  for (const marker of [randomUUID(), randomUUID()]) {
    witness.writeLog('witness', marker);
    await eventually(async () =>
      expect(await messagesOf(server, `camera:${witness.name}`)).toContain(marker),
    );
  }
}

const dropped = async () => (await askLogs(server, '/status')).dropped;

test('polling doubles nothing across equal lines, rotation and a reboot, and marks the gaps', async () => {
  const camera = await addCamera('polled', {
    quirks: ['frozen-clock', 'clock-2000', 'small-log', 'log-garbage'],
  });
  const stored = async () =>
    (await entriesOf(server, 'camera:polled (tag:app OR kind:gap)')).map(
      ({ kind, message }) => kind ?? message,
    );
  camera.writeLog('app', 'Tür');
  camera.writeLog('app', 'Tür');
  await eventually(async () => expect(await stored()).toEqual(['Tür', 'Tür']));
  camera.writeLog('app', 'Tür');
  await Promise.all([camera.poll(), camera.poll()]);
  expect(await stored()).toEqual(['Tür', 'Tür', 'Tür']);

  for (let n = 0; n < 20; n++) camera.writeLog('filler', String(n));
  camera.writeLog('app', 'rotated');
  await camera.poll();
  camera.reboot();
  camera.writeLog('app', 'rebooted');
  await camera.poll();
  expect((await stored()).sort()).toEqual(['Tür', 'Tür', 'Tür', 'gap', 'gap', 'rebooted', 'rotated']);
  const { items } = await askLogs(server, '', { query: 'camera:polled rebooted', since: '1h' });
  expect(items).toMatchObject([{ deviceTime: expect.stringMatching(/^(2000|1999)/) }]);
});

test('polling neither repeats a refused login nor reads another device', async () => {
  const [locked, replaced] = [await addCamera('locked'), await addCamera('replaced')];
  await eventually(() => expect(Math.min(locked.readings(), replaced.readings())).toBeGreaterThan(0));
  const { password } = locked;
  locked.password = 'changed';
  await eventually(async () => {
    await server.db.camera.updateMany({
      where: { id: replaced.id, unexpectedSerial: null },
      data: { serial: 'ANOTHER' },
    });
    expect(
      await server.db.camera.count({
        where: { OR: [{ reach: 'denied' }, { unexpectedSerial: { not: null } }] },
      }),
    ).toBe(2);
  });
  locked.password = password;
  for (const camera of [locked, replaced]) camera.writeLog('app', 'unread');
  await Promise.all([locked.poll(), replaced.poll(), laterPollRound(await addCamera('still-read'))]);
  expect(await messagesOf(server, 'unread')).toEqual([]);
});

/** A camera that nothing visits, since it has refused the login. */
async function addRow(name: string) {
  const { id } = await server.addCameraRow(name, { host: '127.0.77.1', reach: 'denied' });
  onTestFinished(async () => void (await server.db.camera.deleteMany({ where: { id } })));
  return id;
}

test.each([
  ['polled', lockCursors],
  [
    'agent',
    (writing, ids) =>
      lockStreams(
        writing,
        ids.map((cameraId) => ({ cameraId, stream: 's' })),
      ),
  ],
])('a write of %s logs leaves out a camera that is being removed, and goes on', async (kind, lock) => {
  const [gone, kept] = [await addRow(`${kind}-gone`), await addRow(`${kind}-kept`)];
  const remover = await server.db.pool.connect();
  onTestFinished(() => remover.release(true));
  await remover.query('BEGIN');
  await remover.query('DELETE FROM "Camera" WHERE id = $1', [gone]);

  const {
    rows: [{ pid: removerPid }],
  } = await remover.query('SELECT pg_backend_pid() AS pid');
  let writerPid;
  const locking = inTransaction(server.db.pool, async (writing) => {
    writerPid = (await writing.query('SELECT pg_backend_pid() AS pid')).rows[0].pid;
    return [...(await lock(writing, [gone, kept])).values()];
  });
  await eventually(async () => {
    const { rows } = await remover.query('SELECT pg_blocking_pids($1) AS pids', [writerPid]);
    expect(rows[0].pids).toContain(removerPid);
  });
  await remover.query('COMMIT');
  expect(await locking).toMatchObject([{ cameraId: kept }]);
});

test('when its syslog begins a camera is no longer polled, and every line is stored once', async () => {
  const camera = await addCamera('moving');
  await camera.poll();
  const written = Array.from({ length: 30 }, (_, n) => `line ${n % 10}`);
  for (const [n, message] of written.entries()) {
    if (n === 7) await sendSyslogTo(camera);
    camera.writeLog('app', message);
    if (n % 3 === 0) await camera.poll();
  }
  await eventually(async () =>
    expect((await messagesOf(server, 'camera:moving tag:app')).sort()).toEqual(written.toSorted()),
  );
  const witness = await addCamera('staying');
  await eventually(async () => {
    const before = camera.readings();
    await laterPollRound(witness);
    expect(camera.readings()).toBe(before);
  });
  camera.writeLog('app', 'last');
  await eventually(async () =>
    expect(await entriesOf(server, 'camera:moving last')).toMatchObject([{ source: 'syslog' }]),
  );
  await camera.poll();
  expect(await messagesOf(server, 'camera:moving tag:app')).toHaveLength(31);
});

test('syslog knows a camera by its address, takes odd lines, and counts strangers', async () => {
  const { host } = await addCamera('sender');
  await sendDatagrams('127.0.7.200', port, ['<13>odd: stranger']);
  await once(connect({ port, host: '127.0.0.1', localAddress: '127.0.7.200' }).resume(), 'close');
  await sendDatagrams(host, port, [
    '<11>1 1999-01-01T00:00:00Z h odd - - - T\xfcr \0 \x1b[2J',
    '\xff\xfe odd',
  ]);
  connect({ port, host: '127.0.0.1', localAddress: host }).end(
    '<13>odd: by line\n17 <13>odd: two\nrows<13>odd: unfinished',
  );
  await eventually(async () => {
    const { items } = await askLogs(server, '', { query: 'odd camera:sender', since: '1h' });
    expect(items.map(({ message }) => message).sort()).toEqual([
      'Tür \u2400 \x1b[2J',
      'by line',
      'two\nrows',
      'unfinished',
      'ÿþ odd',
    ]);
    expect(await dropped()).toMatchObject({ syslogStrangers: 2 });
  });

  for (const name of ['twin-a', 'twin-b']) await addCamera(name, { host: '127.0.7.201' });
  // A known address is read again only every few seconds, and may have been read between the two.
  await server.app.get(Senders).refresh();
  await sendDatagrams('127.0.7.201', port, ['<13>1 - twin-b twins - - - named', '<13>twins: nameless']);
  await eventually(async () => {
    expect(await entriesOf(server, 'twins')).toMatchObject([{ camera: 'twin-b', message: 'named' }]);
    expect(await dropped()).toMatchObject({ syslogAmbiguous: 1 });
  });
});

test('while the database is stalled TCP waits, UDP drops are counted, and a quiet camera loses nothing', async () => {
  const [flood, stream, quiet] = [
    await addCamera('flood'),
    await addCamera('stream'),
    await addCamera('quiet'),
  ];
  const holder = await server.db.pool.connect();
  await holder.query('BEGIN; LOCK logs.receipt');
  const padding = ' '.padEnd(30_000, 'x');
  const socket = connect({ port, host: '127.0.0.1', localAddress: stream.host });
  try {
    // More than the server (5 MiB) and the kernel's buffers (up to 36 MiB) can hold between them.
    socket.end(Array.from({ length: 1600 }, (_, n) => `<13>load: ${n}${padding}\n`).join(''));
    await eventually(async () => {
      await sendDatagrams(flood.host, port, Array(50).fill(`<13>load: flood${padding}`));
      expect((await dropped()).syslogOverload).toBeGreaterThan(0);
    });
    await sendDatagrams(quiet.host, port, ['<13>load: still here']);
    expect(socket.writableFinished).toBe(false);
  } finally {
    holder.release(true);
  }
  await eventually(async () => {
    expect(await askLogs(server, '/count', { query: 'camera:stream tag:load' })).toEqual({ count: 1600 });
    expect(await messagesOf(server, 'camera:quiet tag:load')).toEqual(['still here']);
    expect(await messagesOf(server, 'camera:flood kind:dropped')).not.toEqual([]);
  });
});

test('a rollout shows beside its effects, with secrets masked in every source', async () => {
  const cameras = [
    await addCamera('by-poll'),
    await addCamera('by-syslog'),
    await addCamera('by-agent', { runner: 'edge' }),
  ];
  await sendSyslogTo(cameras[1]!);
  await cameras[2]!.installAgent((await server.api('POST', 'cameras/by-agent/agent-config')).config);
  await push(server, 'upload', {
    'upload.xml': taskFile('/usr/bin/logger marker {{ vars.key }}'),
    'camfleet.json': JSON.stringify({ variables: { key: { secret: true, default: 'hush-hush' } } }),
  });
  const { id } = await rollOut(server, 'upload', cameras);
  for (const camera of cameras) {
    camera.setInput('di', 0, 'trigger');
    if (camera.runner === 'firmware') camera.writeLog('sh', 'ftpmput -u cam -p written-down');
  }
  await eventually(async () => {
    const marked = await entriesOf(server, 'marker');
    expect(new Set(marked.map(({ camera }) => camera)).size).toBe(3);
    expect(await messagesOf(server, 'ftpmput')).toEqual(Array(2).fill('ftpmput -u cam -p ********'));
    expect((await messagesOf(server, `rollout:${id}`)).map((text) => text.replace(/ \d+ /, ' '))).toEqual([
      'Rollout (upload version 1) started by admin',
      ...Array(3).fill('Deployment (upload version 1) succeeded'),
      'Rollout (upload version 1) succeeded',
    ]);
    expect(await messagesOf(server, 'template:upload kind:start')).toHaveLength(1);
  });
  expect(JSON.stringify(await entriesOf(server, 'camera:by-*'))).not.toMatch(/hush|written/);
  expect(
    JSON.stringify([await server.db.taskSet.findMany(), await server.db.fileContent.findMany()]),
  ).not.toContain('hush');
});

test('a run is one story, and explain answers from the version that ran then', async () => {
  const camera = await addCamera('north', { runner: 'edge', timeZone: 'Asia/Kolkata' });
  await camera.installAgent((await server.api('POST', 'cameras/north/agent-config')).config);
  const trigger = async (count: number) => {
    camera.setInput('di', 0, 'trigger');
    return eventually(async () => (await entriesOf(server, 'camera:north "di 0 trigger"'))[count - 1]!.time);
  };
  await push(server, 'siren', { 'siren.xml': taskFile('/usr/bin/logger sound') });
  await rollOut(server, 'siren', [camera]);
  const sounded = await trigger(1);
  camera.setInput('di', 0, 'normal');
  const exit = await eventually(async () => (await entriesOf(server, 'camera:north kind:exit'))[0]!.run!);
  expect((await server.json('logs', '--story', exit)).items.map(({ kind }) => kind)).toEqual([
    'input',
    'fire',
    'start',
    'exit',
  ]);

  await push(server, 'siren', {
    'siren.xml': taskFile('/usr/bin/logger sound').replace('normal~trigger', 'trigger~normal'),
  });
  expect(await rollOut(server, 'siren', [camera])).toMatchObject({ state: 'succeeded' });
  const silent = await trigger(2);

  const ask = (at: string, event = 0) =>
    server.request('GET', `cameras/north/explanation?event=${event}&at=${at}`);
  expect((await ask(sounded)).body).toMatchObject({
    outcome: 'ran',
    template: 'siren',
    version: 1,
    caveats: [],
  });
  expect((await ask(silent)).body).toMatchObject({
    outcome: 'not-fired',
    version: 2,
    reasons: [{ code: 'condition-false' }],
  });
  const [removed, time] = [{ id: randomUUID(), name: 'north' }, new Date(silent)];
  const input = { time, receivedAt: time, source: 'agent', level: 'info', tag: '', kind: 'input' } as const;
  await server.app.get(LogStore).append([{ ...input, camera: removed, message: 'from a removed namesake' }]);
  expect((await ask(silent)).text).not.toContain('namesake');
  const reloads = await entriesOf(server, 'camera:north "reload config file"');
  expect((await ask(reloads[1]!.time)).body).toMatchObject({ version: 2 });
  expect((await ask(silent, 9)).body.detail).toContain('no event 9');
  expect((await ask('1d')).status).toBe(404);
  const local = new Date(Date.parse(sounded) + 5.5 * 3_600_000).toISOString().slice(11, 23);
  const { stdout } = await server.cli(['explain', 'north', '--event', '0', '--at', local]);
  expect(stdout).toMatch(/event 0 of siren\.xml ran.*siren version 1.*Asia\/Kolkata.*exited with code 0/s);
});

test('the firmware of a camera whose delivery is still mqtt is polled at its address', async () => {
  const camera = await startVirtualCamera({ index: 900 });
  onTestFinished(() => camera.stop());
  await enrol(server, [camera]);
  const { id } = await server.api('PATCH', `cameras/${camera.name}`, { delivery: 'mqtt' });
  camera.writeLog('httpd', 'between two runners');
  await server.app.get(LogPolling).poll(id);
  expect(await messagesOf(server, `camera:${camera.name} runners`)).toHaveLength(1);
});
