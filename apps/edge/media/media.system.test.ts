import { chmodSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { eventually } from '../../../e2e/testing/programs.ts';
import { event, taskFile } from '../core/testing/memory-host.ts';
import { gateway, mediaConf } from '../testing/gateway.ts';
import { frameNumbers, probe, startTestCamera, STREAM_LOGIN } from '../testing/test-camera.ts';

let camera: Awaited<ReturnType<typeof startTestCamera>>;
beforeAll(async () => {
  camera = await startTestCamera();
});
afterAll(() => camera.stop());

function mediaGateway(context: Parameters<typeof gateway>[0], media: object) {
  const device = gateway(context, { media });
  return {
    ...device,
    conf: (name: string, values: Record<string, string | number>) =>
      device.write(
        `flash/${name}`,
        mediaConf({ INSTANCE_NAME: name, LOCATION: `/mnt/ramdisk/${name}`, TIME_OUT: 40, ...values }),
      ),
    async must(...lines: string[]) {
      for (const line of lines) {
        const { code, message } = await device.call(line);
        if (code !== 0) throw new Error(`${line} ended with ${code}: ${message}`);
      }
    },
  };
}

describe.concurrent('media', () => {
  test('from JPEGs over HTTP: snapshots re-arm when their folder goes, and a clip is encoded', async (context) => {
    const { expect } = context;
    const device = mediaGateway(context, { streams: { 1: camera.httpStream('a.mjpg') } });
    device.conf('p', { STREAM_SOURCE: 2, FILE_NAME: 'd%Y%M%D-%3S', PRE_TRIG_NUM: 2, POS_TRIG_NUM: 0 });
    device.conf('idle', { TIME_OUT: 0 });
    device.conf('twin', { INSTANCE_NAME: 'p' });
    device.conf('c', { FILE_NAME: 'c', CLIP_LENGTH: 2, PRE_EVENT_TIME: 1, AUDIO_ENABLE: 1 });
    const snapshot = (action: string, name = 'p') => `event_media_snapshot ${action} /mnt/flash/${name}`;
    const clip = (action: string) => `event_media_clip ${action} /mnt/flash/c`;
    const failure = (code: number, text: string) => ({ code, message: expect.stringContaining(text) });
    const agent = await device.start();

    expect(await device.call(snapshot('trigger'))).toMatchObject(failure(2, 'has not been started'));
    await device.must(
      snapshot('start'),
      snapshot('start', 'idle'),
      clip('start'),
      'setup_video start 2 0 1',
      'setup_video start 1 1 0',
    );
    expect(await device.call(snapshot('start', 'twin'))).toMatchObject(failure(2, 'is taken by'));
    expect(await device.call(snapshot('wait', 'idle'))).toMatchObject(
      failure(1, 'run setup_video start 1 0 1'),
    );
    await agent.printed(/Stream 1 is connected/);
    await device.must(clip('write'), clip('wait'), clip('write'), clip('wait'));
    expect(device.list('ram/c')).toEqual(['c.mp4', 'c_1.mp4']);
    const { codecs, seconds } = await probe(device.path('ram/c/c_1.mp4'));
    expect(codecs).toEqual(['h264']);
    expect(seconds).toBeGreaterThan(0);

    const take = async () => {
      await device.must(snapshot('trigger'), snapshot('wait'));
      const names = device.list('ram/p');
      expect(names.map((name) => name.replace(/^d20\d\d[01]\d[0-3]\d-/, ''))).toEqual([
        '000.jpg',
        '001.jpg',
        '002.jpg',
      ]);
      return (await frameNumbers(device.path('ram/p', names[2]!)))[0]!;
    };
    const first = await take();
    expect(await device.call(snapshot('trigger'))).toMatchObject(failure(1, 'is removed'));
    rmSync(device.path('ram/p'), { recursive: true });
    mkdirSync(device.path('ram/p'));
    chmodSync(device.path('ram/p'), 0o777);
    expect(await take()).toBeGreaterThan(first);

    await device.must('setup_video stop 2 0 1', 'setup_video stop 1 1 0');
    await eventually(() => expect(camera.viewersOf('a.mjpg')).toBe(0));
  });

  test('sequential clips follow on without a gap, their numbers come round, and their size is limited', async (context) => {
    const { expect } = context;
    const device = mediaGateway(context, { streams: { 1: camera.httpStream('b.ts') } });
    device.conf('all', { FILE_NAME: '%4S', CLIP_LENGTH: 2 });
    device.conf('ring', { FILE_NAME: 'r%2S%1X', CLIP_LENGTH: 2 });
    device.conf('small', {
      FILE_NAME: '%S',
      CLIP_LENGTH: 600,
      MAX_FILE_SIZE: 16,
      AUDIO_ENABLE: 1,
      VIDEO_ENABLE: 0,
    });
    const clips = (action: string) =>
      ['all', 'ring', 'small'].map((name) => `event_media_clip ${action} seq /mnt/flash/${name}`);
    await device.start();
    await device.must(...clips('start'), 'setup_audio start 1 1', 'setup_video start 1 1 0');
    expect(await device.call('event_media_clip write /mnt/flash/all')).toMatchObject({ code: 2 });
    await eventually(() => expect(device.list('ram/all').length).toBeGreaterThanOrEqual(3));
    await device.must(...clips('stop'));

    const framesOf = (name: string) => frameNumbers(device.path('ram', name));
    const firstThree = await Promise.all(['0000', '0001', '0002'].map((name) => framesOf(`all/${name}.mp4`)));
    expect(firstThree.map(({ length }) => length)).toEqual([20, 20, 20]);
    expect(firstThree.flat()).toEqual(firstThree.flat().map((_, index) => firstThree[0]![0]! + index));
    expect(device.list('ram/ring')).toEqual(['r00.mp4', 'r01.mp4']);
    expect((await framesOf('ring/r00.mp4'))[0]).toBeGreaterThanOrEqual(firstThree[2]![0]!);

    const sizes = device.list('ram/small').map((name) => statSync(device.path('ram/small', name)).size);
    expect(sizes[0]).toBeGreaterThan(12 * 1024);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(16 * 1024);
    expect(await probe(device.path('ram/small/0.mp4'))).toMatchObject({ codecs: ['aac'] });
  });

  test('an RTSP stream that is lost raises visignal once, and is reconnected', async (context) => {
    const { expect } = context;
    const stream = { ...camera.rtspStream, url: `${camera.rtspStream.url}?token=hush` };
    const device = mediaGateway(context, { streams: { 1: stream } });
    const loss = '<visignal condition="1"><status id="0">loss</status></visignal>';
    device.write(
      'tasks/a.xml',
      taskFile(loss + event(0, '/bin/true', '<condition>c1</condition><delay>0</delay>')),
    );
    device.conf('p', { FILE_NAME: 'p' });
    camera.rtsp.isDown = true;
    const agent = await device.start();
    await device.must('event_media_snapshot start /mnt/flash/p', 'setup_video start 1 0 1');

    await agent.printed(/Stream 1 is lost.*503[^]*true exited with code 0/);
    camera.rtsp.isDown = false;
    await agent.printed(/Stream 1 is connected/);
    for (const player of camera.rtsp.players) player.destroy();
    await agent.printed(/is connected[^]*visignal 0: loss[^]*is connected/);
    await device.must('event_media_snapshot trigger /mnt/flash/p', 'event_media_snapshot wait /mnt/flash/p');
    expect(await frameNumbers(device.path('ram/p/p.jpg'))).toHaveLength(1);

    expect(agent.output.stdout.match(/visignal 0: loss/g)).toHaveLength(2);
    for (const secret of [STREAM_LOGIN.password, encodeURIComponent(STREAM_LOGIN.password), 'hush'])
      expect(agent.output.stdout).not.toContain(secret);
  });

  test("a watched stream that falls silent is lost, and a killed agent's ffmpeg is ended", async (context) => {
    const { expect } = context;
    const device = mediaGateway(context, {
      streams: { 1: { ...camera.httpStream('d.ts'), watch: true } },
      lossSeconds: 3,
    });
    const agent = await device.start();
    await agent.printed(/Stream 1 is connected/);
    camera.frozen.add('/d.ts');
    await agent.printed(/is lost.*no video for 3 s[^]*Input visignal 0: loss/);

    await camera.shoot(1);
    await eventually(() => expect(camera.viewersOf('d.ts')).toBe(1));
    await agent.stop('SIGKILL');
    device.write(
      'config.json',
      JSON.stringify({ ...JSON.parse(device.read('config.json')), media: undefined }),
    );
    await device.start();
    await eventually(() => expect(camera.viewersOf('d.ts')).toBe(0));
  });
});
