import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { Aedes } from 'aedes';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { TASK_DIR } from '#camera-client';
import { agentTopic, LogBatch, type LogRecord } from '#contracts/agent';
import { DeviceClock } from './device/device-clock.ts';
import { moveInputs } from './device/lively-inputs.ts';
import {
  cameraList,
  startFleet,
  startVirtualCamera,
  type CameraOptions,
  type VirtualCamera,
} from './index.ts';
import { profileOf } from './profile.ts';
import { cameraWithClient, taskFile } from './testing/cameras.ts';

const soon = (check: () => void) => vi.waitFor(check, 60_000);

async function running(task: string, options?: CameraOptions) {
  const started = await cameraWithClient(options);
  started.camera.files.write(`${TASK_DIR}/door.xml`, task);
  await started.client.reload();
  return started;
}

async function get({ httpPort, username, password }: VirtualCamera, path: string) {
  const headers = { authorization: `Basic ${btoa(`${username}:${password}`)}` };
  return (await fetch(`http://127.0.0.1:${httpPort}${path}`, { headers })).text();
}

describe.each(['firmware', 'edge'] as const)('a camera that runs %s', (runner) => {
  test('loads a file only at a reload or a boot', async () => {
    const { camera, client } = await cameraWithClient({ runner });
    camera.files.write(`${TASK_DIR}/door.xml`, taskFile(['/bin/true']));
    expect(camera.loadedTasks.has('door.xml')).toBe(false);
    await client.reload();
    expect([camera.loadedTasks.has('door.xml'), camera.reloads]).toEqual([true, 1]);
  });

  test('models logger, and holds an output until its process is terminated', async () => {
    const task = taskFile(['/usr/bin/logger -p error -t door "is open"', '/usr/bin/event_do 0 600']);
    const { camera, client } = await running(task, { runner, quirks: ['log-levels'] });
    expect(await get(camera, '/sim/input?type=di&id=0&status=trigger')).toBe('OK\n');
    await soon(() => expect(camera.input('do', 0)).toBe('trigger'));
    expect(camera.log).toContainEqual(expect.stringMatching(/ user\.err door: is open$/));
    expect(await get(camera, '/cgi-bin/dido/getdo.cgi')).toBe('do0=1\r\n');
    expect(await get(camera, '/cgi-bin/dido/getdi.cgi?di0')).toBe('di0=1\r\n');

    camera.files.remove(`${TASK_DIR}/door.xml`);
    await client.reload();
    await soon(() => expect(camera.input('do', 0)).toBe('normal'));
  });

  test('loses its log at a reboot, and pulses boot', async () => {
    const { camera } = await running(taskFile(['/usr/bin/logger up'], { type: 'boot' }), { runner });
    camera.files.write('/tmp/staged', 'x');
    expect(camera.processes).toEqual([]);
    camera.reboot();
    await soon(() => expect(camera.log.join('\n')).toMatch(/root: up$/m));
    expect(camera.log.join()).not.toContain('reload config file');
    expect(camera.files.read('/tmp/staged')).toBeNull();
  });
});

test('a factory reset leaves only its own files and settings', async () => {
  const { camera, client } = await running(taskFile(['/bin/true']), { quirks: ['ftp-off'] });
  await client.setParams({ network_ftp_enable: '1' });
  await camera.factoryReset();
  expect([...camera.loadedTasks.keys()]).toEqual([
    'User1.xml',
    'User2.xml',
    'User3.xml',
    'daylight_task.xml',
  ]);
  await expect(client.openFiles()).rejects.toMatchObject({ code: 'unreachable' });
});

test('offline it refuses connections, and it comes back on the same ports', async () => {
  const { camera, client } = await cameraWithClient();
  const files = await client.openFiles();
  await camera.goOffline();
  await expect(client.reload()).rejects.toMatchObject({ code: 'unreachable' });
  await expect(files.list('/')).rejects.toMatchObject({ code: 'unreachable' });
  await camera.goOnline();
  await client.reload();
  expect(await files.list(TASK_DIR)).toHaveLength(4);
});

test('exec, snapshots, outputs and bad inputs are answered', async () => {
  const { camera, client } = await cameraWithClient();
  await client.exec('/mnt/flash/a script');
  expect(camera.processes).toEqual([['/mnt/flash/a script']]);
  expect((await client.snapshot()).subarray(-2).toString('hex')).toBe('ffd9');
  expect(await get(camera, '/cgi-bin/dido/setdo.cgi?do0=1')).toBe('do0=1\r\n');
  expect(await get(camera, '/sim/input?type=di&id=0&status=ajar')).toContain('"ajar" is not a status');
});

test('it sends its log to a syslog receiver once told to', async () => {
  const receiver = createSocket('udp4').bind(0, '127.0.0.1');
  onTestFinished(() => void receiver.close());
  await once(receiver, 'listening');
  const { client } = await cameraWithClient();
  const port = String(receiver.address().port);
  await client.setParams({
    syslog_enableremotelog: '1',
    syslog_serverip: '127.0.0.1',
    syslog_serverport: port,
  });
  const [[datagram]] = await Promise.all([once(receiver, 'message'), client.reload()]);
  expect(String(datagram)).toMatch(/^<14>.{15} \[EVENT MGR\]: reload config file$/);
});

test('an installed agent sends what happened before, and while it was offline', async () => {
  const broker = await Aedes.createBroker();
  const server = createServer(broker.handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    broker.close();
    server.close();
  });
  const records: LogRecord[] = [];
  const presence: boolean[] = [];
  broker.on('publish', ({ topic, payload }) => {
    if (topic === agentTopic('id-1', 'up/status')) presence.push(JSON.parse(String(payload)).online);
    if (topic !== agentTopic('id-1', 'up/logs')) return;
    const batch = LogBatch.parse(JSON.parse(String(payload)));
    records.push(...batch.records);
    const ack = JSON.stringify({ v: 1, stream: batch.stream, seq: batch.records.at(-1)!.seq });
    broker.publish({ topic: agentTopic('id-1', 'down/ack'), payload: ack, qos: 1 } as never, () => undefined);
  });

  const { camera } = await running(taskFile(['/mnt/flash/absent']), { runner: 'edge' });
  camera.setInput('di', 0, 'trigger');
  await soon(() => expect(camera.log.join()).toContain('could not be started'));
  const url = `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`;
  await camera.installAgent({
    version: 1,
    camera: { id: 'id-1', name: camera.name },
    broker: { url, username: 'id-1', password: 'broker-secret' },
  });
  await soon(() =>
    expect(records).toContainEqual(expect.objectContaining({ file: 'door.xml', exitCode: 127 })),
  );
  expect(camera.processes, 'an input that is held is no new edge').toHaveLength(1);

  await camera.goOffline();
  await soon(() => expect(presence.at(-1)).toBe(false));
  camera.setInput('motion', 2, 'trigger');
  await camera.goOnline();
  await soon(() =>
    expect(records.map(({ input }) => input)).toContainEqual({ type: 'motion', id: 2, status: 'trigger' }),
  );
  await camera.stop();
});

test('lively inputs start within seconds, and move the same for the same seed', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const story = (options: CameraOptions) => {
    const [clock, start, moves] = [new DeviceClock('UTC', false), Date.now(), [] as [number, object][]];
    moveInputs(profileOf(options), clock, (signal) => moves.push([Date.now() - start, signal]));
    vi.advanceTimersByTime(120_000);
    clock.halt();
    return moves;
  };
  const moves = story({ seed: 7 });
  expect(moves[0]![0]).toBeLessThanOrEqual(3000);
  expect(moves.length).toBeGreaterThan(20);
  expect(story({ seed: 7 })).toEqual(moves);
  expect(story({ seed: 8 })).not.toEqual(moves);
  expect(story({ seed: 7, index: 1 })).not.toEqual(moves);
});

test('a fleet mixes models and sites, and lists itself', async () => {
  const { cameras, stop } = await startFleet({ count: 20, edge: 2, password: 'a,"b"' });
  onTestFinished(stop);
  expect(new Set(cameras.map(({ serial }) => serial)).size).toBe(20);
  expect(new Set(cameras.map(({ model, site }) => model + site)).size).toBe(20);
  expect(cameras.filter(({ runner }) => runner === 'edge')).toHaveLength(2);
  const { httpPort, ftpPort } = cameras[0]!;
  expect(cameraList(cameras).split('\n').slice(0, 2)).toEqual([
    'name,host,http_port,ftp_port,username,password,runner,delivery,time_zone,label.site',
    `cam-0001,127.0.0.1,${httpPort},${ftpPort},root,"a,""b""",edge,ftp,Europe/Oslo,oslo`,
  ]);
});

test('bad options are named', async () => {
  const { camera } = await cameraWithClient();
  await expect(startVirtualCamera({ httpPort: camera.httpPort })).rejects.toThrow(
    /cam-0001 cannot listen.*EADDRINUSE/,
  );
  expect(() => profileOf({ host: '0.0.0.0' })).toThrow('only on loopback');
  await expect(startVirtualCamera({ timeZone: 'Mars/Base' })).rejects.toThrow('Mars/Base');
  await expect(camera.installAgent({ version: 1, camera: { id: 'a', name: 'a' } })).rejects.toThrow(
    'only its firmware',
  );
});
