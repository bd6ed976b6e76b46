// The commands that the agent carries out, and its stand-ins for the firmware's folders.
import { existsSync } from 'node:fs';
import { describe, test } from 'vitest';
import { startDeadCamera } from '../../../e2e/testing/dead-camera.ts';
import { eventually } from '../../../e2e/testing/programs.ts';
import { startVirtualCamera } from '../../simulator/index.ts';
import { cameraReader } from '../core/input-poller.ts';
import { event, memoryHost, taskFile } from '../core/testing/memory-host.ts';
import { httpGetFrom } from '../node/http-get.ts';
import { gateway, mediaConf } from '../testing/gateway.ts';

describe.concurrent('an agent without root, firmware or ffmpeg', () => {
  test('runs a script with the paths of a camera, logs for it, and says that media needs ffmpeg', async (context) => {
    const { expect } = context;
    const media = { ffmpeg: './no-ffmpeg', streams: { 1: { url: '/dev/video9', watch: true } } };
    const device = gateway(context, { media });
    device.write('tasks/a.xml', taskFile(event(0, '/mnt/flash/keep')));
    device.write('flash/a.conf', mediaConf({ INSTANCE_NAME: 'A', LOCATION: '/mnt/ramdisk/a' }));
    device.write('flash/bad.conf', mediaConf({ INSTANCE_NAME: 'B', LOCATION: 'here' }));
    const { httpPort } = await startDeadCamera();
    device.write(
      'flash/keep',
      `#!/bin/sh -e
      /usr/bin/logger -t gate -p alert "Døra er åpen"
      printf 'one\\n-two\\n' | logger -t piped
      /usr/bin/smtpclient -L -S 127.0.0.1 -P ${httpPort} a@example.test 2>/mnt/flash/said || true
      cp /var/log/messages /mnt/ramdisk
      cp /mnt/ramdisk/* /mnt/auto/i3\n`,
    );
    const agent = await device.start();
    await device.signal('di', 0, 'trigger');
    expect((await agent.printed(/keep exited.*/))[0]).toContain('with code 0');
    expect(device.read('nas/messages')).toMatch(
      /gate: Døra er åpen\n[^]*piped: one\n[^]*piped: -two\n[^]*smtpclient: Cannot send through 127.0.0.1/,
    );
    expect(device.read('flash/said')).toBe('');
    await eventually(() => {
      const spool = device.list('state').filter((name) => name.startsWith('spool-'));
      expect(spool.map((name) => device.read(`state/${name}`)).join()).toMatch(
        /"level":"alert","tag":"gate"/,
      );
    });

    await agent.printed(/No stream is watched. Media needs ffmpeg/);
    const failure = (code: number, text: string) => ({ code, message: expect.stringContaining(text) });
    expect(await device.call('event_media_snapshot start /mnt/flash/a.conf')).toMatchObject(
      failure(1, 'is not installed'),
    );
    expect(await device.call('event_media_snapshot start /mnt/flash/bad.conf')).toMatchObject(
      failure(2, 'bad.conf line 2'),
    );
    expect(await device.call('event_do 0 1')).toMatchObject(failure(1, 'has no output 0'));
  });

  test('holds an output while any call does, and releases it after a termination or its own death', async (context) => {
    const { expect } = context;
    const set = (level: number) => ['/bin/sh', '-c', `echo ${level} >> /mnt/flash/pin`];
    const device = gateway(context, { outputs: { 2: { on: set(1), off: set(0) } } });
    const urgent = '<condition>c1</condition><priority>200</priority><delay>-1</delay>';
    const motion = '<motion condition="1"><status id="0">trigger</status></motion>';
    device.write(
      'tasks/a.xml',
      taskFile(motion + event(0, '/usr/bin/event_do 2 600') + event(1, '/bin/true', urgent)),
    );
    device.write('flash/pin', '');
    const levels = () => device.read('flash/pin').replaceAll('\n', '');
    let agent = await device.start();

    await device.signal('di', 0, 'trigger');
    await agent.printed(/Input do 2: trigger/);
    expect(await device.call('event_do 2 0')).toMatchObject({ code: 0 });
    expect(levels()).toBe('1');
    await device.signal('motion', 0, 'trigger');
    await agent.printed(/terminating \/usr\/bin\/event_do[^]*Input do 2: normal/);
    expect(levels()).toBe('10');

    const caller = device.launcher('event_do', ['2', '600']).finished;
    await eventually(() => expect(levels()).toBe('101'));
    await agent.stop('SIGKILL');
    expect(await caller).toMatchObject({ code: 1 });
    agent = await device.start();
    await eventually(() => expect(levels()).toBe('1010'));

    device.launcher('event_do', ['2', '600']);
    await agent.printed(/Input do 2: trigger/);
    expect(await agent.stop()).toBe(0);
    expect(levels()).toBe('101010');
    expect(existsSync(device.path('state/output-held-v1-2'))).toBe(false);
  });

  test("holds a camera's output through setdo.cgi", async (context) => {
    const { expect } = context;
    const camera = await startVirtualCamera();
    context.onTestFinished(() => camera.stop());
    const { host, httpPort, username, password } = camera.access;
    const login = { url: `http://${host}:${httpPort}`, username, password };
    const device = gateway(context, { outputs: { 0: login, 1: { ...login, password: 'mistyped' } } });
    const agent = await device.start();
    const ask = cameraReader(memoryHost().host, httpGetFrom(login.url, 60_000), login, 'test');
    const outputs = () => ask('/cgi-bin/dido/getdo.cgi');

    const caller = device.launcher('event_do', ['0', '600']);
    await agent.printed(/Input do 0: trigger/);
    expect(await outputs()).toContain('do0=1');
    await caller.stop('SIGKILL');
    await agent.printed(/Input do 0: normal/);
    expect(await outputs()).toContain('do0=0');
    expect(await device.call('event_do 1 1')).toMatchObject({
      code: 1,
      message: expect.stringContaining('refuses the login'),
    });
    expect(agent.output.stdout).not.toContain('Input do 1');
  });

  test('names the faults of its settings', async (context) => {
    const settings = {
      outputs: { 0: { on: ['a'] } },
      media: { streams: { 1: { url: 'rtp://secret@127.0.0.1' } } },
    };
    await context
      .expect(gateway(context, settings).start())
      .rejects.toThrow(/outputs.0: expected both "on" and "off".*\n.*media.streams.1.url: expected rtsp/);
  });
});
