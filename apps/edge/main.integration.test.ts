import { once } from 'node:events';
import {
  chownSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CameraClient, newLogLines, readReloadLog } from '#camera-client';
import { eventually } from '../../e2e/testing/programs.ts';
import { requireLogin } from './core/index.ts';
import { event, memoryHost, taskFile } from './core/testing/memory-host.ts';
import { build, device, launchAgent, LOGIN } from './testing/device.ts';
import { groupMembers, processStat } from './testing/processes.ts';

const ON_BOOT = '<boot condition="1"><status id="0">trigger</status></boot>';
const ON_C1 = '<condition>c1</condition><delay>0</delay>';
const sequence = (...processes: string[]) => taskFile(event(0, processes.join('</process><process>')));

function clientOf({ port }: { port: number }, login = LOGIN) {
  const client = new CameraClient({
    host: '127.0.0.1',
    httpPort: port,
    https: false,
    delivery: 'ftp',
    filePort: 1,
    ...login,
  });
  onTestFinished(() => client.close());
  return client;
}

describe('processes', () => {
  test('run without a shell, and each outcome is logged with no password', async () => {
    const camera = device();
    writeFileSync(camera.path('crlf'), '#!/bin/sh\r\n', { mode: 0o755 });
    camera.task(
      'a.xml',
      sequence(
        `${camera.script('ftpmput', 'echo "login $2 failed" >&2; exit 3')} -p hunter2`,
        camera.path('missing'),
        camera.path('config.json'),
        camera.path('crlf'),
        camera.script('chatty', 'yes | head -c 5000000; echo end'),
        `/bin/echo $HOME "a  b" ; *`,
      ),
    );
    const agent = await camera.start();
    await camera.signal('di 0 trigger');
    await agent.printed(/echo .* exited/);
    expect(await agent.stop()).toBe(0);

    const records = camera
      .spooled()
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(records.filter(({ kind }) => kind === 'exit')).toMatchObject([
      { exitCode: 3, output: 'login *** failed' },
      {
        exitCode: 127,
        message: expect.stringMatching(/missing could not be started: there is no such program$/),
      },
      { exitCode: 126, message: expect.stringContaining('permission denied') },
      { exitCode: 126, message: expect.stringContaining('Windows line ends') },
      { exitCode: 0, output: expect.stringMatching(/^[y\n]{1900,1997}end$/) },
      { exitCode: 0, output: '$HOME a  b ; *' },
    ]);
    expect(camera.spooled() + agent.output.stdout).not.toContain('hunter2');
  });

  test('are found on the PATH, need no #! line, and inherit no descriptor or ignored signal', async () => {
    const camera = device();
    writeFileSync(
      camera.path('bare'),
      'echo "$1" $(ls /proc/self/fd | grep -x "..\\?"); grep SigIgn /proc/self/status',
      { mode: 0o755 },
    );
    camera.task('a.xml', sequence(`${camera.path('bare')} "a; b"`, 'echo found'));
    const agent = await camera.start();
    await camera.signal('di 0 trigger');
    await eventually(() => expect(camera.spooled()).toContain('"output":"found"'));
    expect(camera.spooled()).toMatch(/"output":"a; b 0 1 2 3\\nSigIgn:\\t\w{8}[08]0{7}"/);
    expect(await agent.stop()).toBe(0);
  });

  test('a run that ignores TERM is killed with its children, and reaped', async () => {
    const camera = device();
    const stubborn = camera.script('stubborn', 'trap "" TERM; sleep 300 & echo $$ > pid; wait');
    const loss = '<visignal condition="1"><status id="0">loss</status></visignal>';
    camera.task(
      'a.xml',
      taskFile(loss + event(0, stubborn) + event(1, '/bin/true', `${ON_C1}<priority>5</priority>`)),
    );
    const agent = await camera.start();
    await camera.signal('di 0 trigger');
    const group = await camera.pidIn('pid');
    expect(groupMembers(group)).toHaveLength(2);
    await camera.signal('visignal 0 loss');
    await agent.printed(/terminating .*stubborn[^]*stubborn was ended by SIGKILL/);
    expect(processStat(group)).toBeNull();
    await eventually(() => expect(groupMembers(group)).toEqual([]));
  });

  test('a daemon that a script leaves behind neither holds the run nor is killed', async () => {
    const camera = device();
    camera.task('a.xml', sequence(camera.script('setup', 'sleep 300 & echo $! > pid'), '/bin/true'));
    const agent = await camera.start();
    await camera.signal('di 0 trigger');
    const daemon = await camera.pidIn('pid');
    onTestFinished(() => void process.kill(daemon));
    await agent.printed(/true exited/);
    expect(await agent.stop()).toBe(0);
    expect(processStat(daemon)).toMatchObject({ zombie: false });
  });

  test('a restart after kill -9 ends the orphans and does not pulse boot, and SIGTERM ends the runs', async () => {
    const camera = device();
    const long = (name: string) => camera.script(name, `sleep 300 & echo $$ >> ${name}.pid; wait`);
    camera.task('a.xml', taskFile(ON_BOOT + event(0, long('boot'), ON_C1) + event(1, long('door'))));
    const first = await camera.start();
    const orphan = await camera.pidIn('boot.pid');
    await first.stop('SIGKILL');
    expect(groupMembers(orphan)).toHaveLength(2);

    const second = await camera.start();
    expect(groupMembers(orphan)).toEqual([]);
    await camera.signal('di 0 trigger');
    const run = await camera.pidIn('door.pid');
    expect(await second.stop()).toBe(0);
    expect(groupMembers(run)).toEqual([]);
    expect(readFileSync(camera.path('boot.pid'), 'utf8')).toBe(`${orphan}\n`);
  });
});

describe('HTTP', () => {
  test('the camera client enrols it, reloads it and reads the verdict', async () => {
    const camera = device({
      camera: { id: 'a', name: 'a', timeZone: 'Asia/Kathmandu' },
      device: { inputs: { di: 2 } },
    });
    const agent = await camera.start();
    const client = clientOf(agent);
    expect(await client.taskVersion()).toMatchObject({ supported: '0102' });
    expect(await client.identify()).toMatchObject({ model: 'camfleet-edge', capabilities: { di: 2 } });
    const now = await client.getParams(['system_date', 'system_time']);
    const aheadMs = Date.parse(`${now.system_date} ${now.system_time} UTC`) - Date.now();
    expect(Math.round(aheadMs / 900_000) / 4).toBe(5.75);
    await expect(clientOf(agent, { ...LOGIN, password: 'wrong' }).readLog()).rejects.toThrow(/password/);

    camera.task('good.xml', sequence(`/usr/bin/touch ${camera.path('mark')}`));
    camera.task('bad.xml', '<eventmgr');
    mkdirSync(camera.path('tasks', 'folder.xml'));
    camera.task('.upload.xml', '<eventmgr');
    const before = await client.readLog();
    await client.reload();
    const { lines } = newLogLines(before, await client.readLog());
    expect(readReloadLog(lines, ['good.xml', '.upload.xml'])).toEqual({ reloaded: true, rejections: [] });
    expect(readReloadLog(lines, ['bad.xml', 'folder.xml']).rejections).toHaveLength(2);
    await camera.signal('di 0 trigger');
    await eventually(() => expect(existsSync(camera.path('mark'))).toBe(true));
  });

  test('exec takes only a real path inside an allowed folder', async () => {
    const camera = device({ exec: { folders: ['bin'] } });
    mkdirSync(camera.path('bin'));
    const outside = camera.script('bin-outside', 'touch escaped');
    symlinkSync(outside, camera.path('bin/link'));
    const inside = camera.script('bin/ok', 'touch ran');
    const agent = await camera.start();
    const exec = async (file: string) => {
      const response = await fetch(`http://127.0.0.1:${agent.port}/cgi-bin/admin/eventtask.cgi`, {
        method: 'POST',
        headers: { authorization: `Basic ${Buffer.from(`root:${LOGIN.password}`).toString('base64')}` },
        body: new URLSearchParams({ method: 'exec', file }),
      });
      return response.status;
    };
    const refused = [
      outside,
      camera.path('bin/link'),
      `${camera.path('bin')}/../bin-outside`,
      `${inside} -x`,
      'ok',
      '/\0',
    ];
    for (const file of refused) expect(await exec(file), file).toBe(403);
    expect(await exec('x'.repeat(20_000))).toBe(413);
    expect(await exec(inside)).toBe(200);
    await agent.printed(/exec: .*ok exited with code 0/);
    expect(['ran', 'escaped'].filter((name) => existsSync(camera.path(name)))).toEqual(['ran']);
  });

  test.each(['Basic', 'Digest'])('inputs are polled from a camera that asks for %s', async (scheme) => {
    const camera = device();
    let inputs = 'di0=1\r\ndi1=0\r\n';
    const guarded = requireLogin(memoryHost().host, camera.http, ({ target }) =>
      target === '/cgi-bin/dido/getdi.cgi' ? { status: 200, body: inputs } : { status: 404, body: '' },
    );
    const server = createServer(({ url, headers: { authorization } }, response) => {
      const given = authorization?.startsWith(scheme) ? authorization : '';
      const { status, headers, body } = guarded({ method: 'GET', target: url!, authorization: given });
      response
        .writeHead(status, scheme === 'Basic' ? { 'WWW-Authenticate': 'Basic realm="x"' } : headers)
        .end(body);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    camera.configure({ poll: { url, ...LOGIN, intervalMs: 50 } });
    camera.task('a.xml', sequence('/bin/true'));

    const agent = await camera.start();
    await agent.printed(/Cannot read the camera's do inputs: .* answers 404/);
    await agent.printed(/Input di 0: trigger/);
    inputs = 'di0=0\r\ndi1=0\r\n';
    await agent.printed(/Input di 0: normal/);
    expect(agent.output.stdout).not.toContain('fired');
    inputs = 'di0=1\r\ndi1=0\r\n';
    await agent.printed(/true exited with code 0/);
  });
});

describe('the command', () => {
  const failure = (code: number, message: RegExp) => ({ code, stderr: expect.stringMatching(message) });

  test('names a second agent and a busy port, also on a path too long for a socket', async () => {
    const camera = device({ stateDir: 'long-'.repeat(40) });
    const agent = await camera.start();
    expect(await camera.command('run').finished).toMatchObject(
      failure(1, /Another camfleet-edge is running/),
    );
    await camera.signal('pir 1 trigger');
    await agent.printed(/Input pir 1: trigger/);

    const other = device({ http: { ...camera.http, port: agent.port } });
    expect(await other.command('run').finished).toMatchObject(
      failure(1, /127.0.0.1:\d+: the port is already in use/),
    );
  });

  test.each([
    ['di 0 trigger', 1, /No agent is running on the state folder/],
    ['di 0 on', 2, /Use normal or trigger/],
    ['di -1 trigger', 2, /not an input id/],
    ['boot 0 trigger', 2, /once per device boot/],
  ])('signal %s exits with %i', async (words, code, message) => {
    expect(await device().command('signal', ...words.split(' ')).finished).toMatchObject(
      failure(code, message),
    );
  });

  test.each([
    ['--version', 0, /^\d+\.\d+\.\d+\n$/],
    ['--help', 0, /Usage: camfleet-edge/],
    ['walk', 2, /unknown command 'walk'/],
    ['run', 2, /required option '--config/],
    ['run --config a --fast', 2, /unknown option '--fast'/],
    ['run --config=/dev/null/a', 1, /Cannot read the config file .*: not a directory/],
  ])('%s exits with %i', async (words, code, message) => {
    const result = await launchAgent(words.split(' ')).finished;
    expect([result.code, result.stdout + result.stderr]).toEqual([code, expect.stringMatching(message)]);
  });

  test.each([
    ['{\n"version": 1,\n"password" "hunter2"}', /^(?!.*hunter2).*not valid JSON \(line 3\)/],
    ['{"version": 1, "camera": {"id": "a"}}', /camera\.name: .*expected string/],
    [
      '{"version": 1, "camera": {"id": "a", "name": "a", "timeZone": "Oslo"}}',
      /"Oslo" is not an IANA time zone/,
    ],
  ])('explains the config %j', async (content, message) => {
    const camera = device();
    writeFileSync(camera.path('config.json'), content);
    const { finished } = camera.command(
      'run',
      '--task-dir',
      camera.path('tasks'),
      '--state-dir',
      camera.path('state'),
    );
    expect(await finished).toMatchObject(failure(1, message));
  });

  test('the one file runs by itself, for an ordinary user, with no folder given', async () => {
    const camera = device({ taskDir: undefined, stateDir: undefined, http: undefined });
    const user = process.getuid!() === 0 ? { uid: 65534, gid: 65534 } : undefined;
    if (user) chownSync(camera.path(), user.uid, user.gid);
    copyFileSync(build.file, camera.path('camfleet-edge'));
    const env = { HOME: camera.path(), XDG_STATE_HOME: '', XDG_CONFIG_HOME: '' };
    const run = (...args: string[]) =>
      launchAgent(args, { ...user, env, cwd: camera.path() }, './camfleet-edge');
    const agent = run('run', '--config', 'config.json');
    onTestFinished(async () => void (await agent.stop()));
    await agent.printed(/Ready: .*\.local\/state\/camfleet-edge, no CGI port/);
    expect(await run('signal', 'di', '0', 'trigger').finished).toMatchObject({ code: 0, stderr: '' });
  });
});
