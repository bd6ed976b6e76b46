// The three examples of the vendor's guide (§9), in files of the same effect, on a device without the firmware.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { startVsftpd } from '../../e2e/testing/file-servers.ts';
import { eventually } from '../../e2e/testing/programs.ts';
import { gateway, mediaConf } from './testing/gateway.ts';
import { startMailServer, startWebServer } from './testing/receivers.ts';
import { frameNumbers, FRAMES_PER_SECOND, probe, startTestCamera } from './testing/test-camera.ts';

let camera: Awaited<ReturnType<typeof startTestCamera>>;
let mail: Awaited<ReturnType<typeof startMailServer>>;
beforeAll(async () => {
  [camera, mail] = await Promise.all([startTestCamera(), startMailServer()]);
});
afterAll(() => Promise.all([camera.stop(), mail.stop()]));

const tasks = (slots: number, body: string) =>
  `<?xml version="1.0" encoding="ISO-8859-1"?>\n<eventmgr version="0101"><maxprocess>${slots}</maxprocess>${body}</eventmgr>`;

/** §9.1, on which §9.2 builds. */
function writeBootFiles(device: ReturnType<typeof gateway>, recipient: string) {
  device.write(
    'tasks/boot.xml',
    tasks(
      1,
      `<boot condition="1"><status id="0">trigger</status></boot>
      <event id="0"><priority>255</priority><delay>-1</delay><process>/mnt/flash/prepare</process></event>
      <event id="1">
        <condition>c1</condition><delay>10</delay><trylater>1</trylater><priority>2</priority>
        <process>/usr/bin/smtpclient -s "The gate is up" -f gate@example.test -b /var/log/messages
          -S127.0.0.1 -P${mail.port} -M 3 ${recipient}</process>
      </event>`,
    ),
  );
  device.write(
    'flash/prepare',
    `#!/bin/sh -e
    for action in stop start; do
      /usr/bin/event_media_clip $action pre /mnt/flash/clip.conf
      /usr/bin/event_media_snapshot $action /mnt/flash/pictures.conf
    done
    /usr/bin/setup_audio start 1 1
    /usr/bin/setup_video start 1 1 0
    /usr/bin/setup_video start 2 0 1\n`,
  );
  const shared = { FILE_NAME: 'gate_%h%m%s', TIME_OUT: 30 };
  const clip = { VIDEO_ENABLE: 1, AUDIO_ENABLE: 1, CLIP_LENGTH: 5, MAX_FILE_SIZE: 1024, PRE_EVENT_TIME: 2 };
  device.write(
    'flash/clip.conf',
    mediaConf({
      INSTANCE_NAME: 'C',
      STREAM_SOURCE: 1,
      LOCATION: '/mnt/ramdisk/clip',
      APP_NAME: 'A',
      ...clip,
      ...shared,
    }),
  );
  const pictures = { PRE_TRIG_NUM: 1, POS_TRIG_NUM: 2, LOCATION: '/mnt/ramdisk/pictures' };
  device.write(
    'flash/pictures.conf',
    mediaConf({ INSTANCE_NAME: 'P', STREAM_SOURCE: 2, ...pictures, ...shared }),
  );
}

describe.concurrent('on a gateway', { timeout: 240_000 }, () => {
  test('§9.1: media is set up, and the log is mailed after a boot', async (context) => {
    const { expect } = context;
    const device = gateway(context, { media: { streams: { 1: camera.httpStream('boot.ts') } } });
    writeBootFiles(device, 'watch@example.test');
    const agent = await device.start();

    await agent.printed(/smtpclient .* exited with code 0/);
    const mails = mail.mails.filter(({ recipients }) => recipients[0] === 'watch@example.test');
    expect(mails).toMatchObject([
      { subject: 'The gate is up', from: { text: 'gate@example.test' }, attachments: [] },
    ]);
    expect(mails[0]!.text).toMatch(
      /started on gate\n[^]*Input boot 0: trigger\n[^]*prepare exited with code 0/,
    );
    await agent.printed(/Stream 1 is connected/);
    await eventually(() => expect(camera.viewersOf('boot.ts')).toBe(1));

    expect(await agent.stop()).toBe(0);
    await eventually(() => expect(camera.viewersOf('boot.ts')).toBe(0));
  });

  test('§9.2: an input during motion holds an output, and sends pictures and a clip by FTP', async (context) => {
    const { expect } = context;
    const ftp = await startVsftpd();
    context.onTestFinished(() => ftp.stop());
    const streams = { 1: camera.rtspStream, 2: camera.httpStream('second.ts') };
    const device = gateway(context, { media: { streams }, outputs: { 0: {} } });
    writeBootFiles(device, 'other@example.test');
    device.write(
      'tasks/door.xml',
      tasks(
        1,
        `<schedule id="1"><duration><date>1/1-12/31</date><hour>0-23</hour></duration></schedule>
        <di condition="0"><status id="0">normal~trigger</status></di>
        <motion condition="1"><status id="0">trigger</status></motion>
        <event id="1">
          <scheduleno>1</scheduleno><condition>c0 and c1</condition>
          <delay>10</delay><trylater>1</trylater><priority>255</priority>
          <process>/usr/bin/event_do 0 1</process>
          <process>/mnt/flash/upload</process>
        </event>`,
      ),
    );
    device.write(
      'flash/upload',
      `#!/bin/sh -e
      PUT="/usr/bin/ftpmput"
      PICTURES="/mnt/ramdisk/pictures"
      CLIP=/mnt/ramdisk/clip
      mkdir $PICTURES $CLIP
      /usr/bin/event_media_snapshot trigger /mnt/flash/pictures.conf
      /usr/bin/event_media_clip write /mnt/flash/clip.conf
      date +%s%3N > /mnt/flash/time
      /usr/bin/event_media_snapshot wait /mnt/flash/pictures.conf
      /usr/bin/event_media_clip wait /mnt/flash/clip.conf
      for folder in $PICTURES $CLIP; do
        $PUT -u ${ftp.username} -p ${ftp.password} -P ${ftp.port} 127.0.0.1 tmp/Share $folder
        rm -rf $folder
      done\n`,
    );
    const agent = await device.start();
    await agent.printed(/Stream 1 is connected/);
    await agent.printed(/Stream 2 is connected/);
    await camera.shoot(4);

    await device.signal('motion', 0, 'trigger');
    await device.signal('di', 0, 'trigger');
    const [outcome] = await agent.printed(/upload exited.*/);
    expect(outcome).toContain('with code 0');
    expect(agent.output.stdout).toMatch(
      /Input do 0: trigger[^]*Input do 0: normal[^]*started \/mnt\/flash\/upload/,
    );
    expect(device.list('ram')).toEqual([]);

    const share = join(ftp.root, 'tmp/Share');
    const names = readdirSync(share);
    expect(names.map((name) => name.replace(/\d{6}/, 'TIME')).sort()).toEqual([
      ...Array(4).fill('gate_TIME.jpg'),
      'gate_TIME.mp4',
    ]);
    // The triggers came before this frame. A busy machine lags by any amount, so there is no lower bound.
    const after = camera.frameAt(Number(device.read('flash/time')));
    const jpegs = names.filter((name) => name.endsWith('.jpg'));
    const pictures = (await Promise.all(jpegs.map((name) => frameNumbers(join(share, name))))).flat();
    pictures.sort((a, b) => a - b);
    expect(pictures.map((number) => number - pictures[0]!)).toEqual([0, 10, 20, 30]);
    expect(pictures[0]).toBeLessThan(after);

    const clip = join(
      share,
      names.find((name) => name.endsWith('.mp4'))!,
    );
    const { seconds, codecs, container } = await probe(clip);
    expect({ codecs, container }).toEqual({
      codecs: ['h264', 'aac'],
      container: expect.stringContaining('mp4'),
    });
    expect(seconds).toBeCloseTo(5, 0);
    const frames = await frameNumbers(clip);
    expect(frames).toEqual(frames.map((_, index) => frames[0]! + index));
    expect(frames[0]).toBeLessThanOrEqual(after - 2 * FRAMES_PER_SECOND);
  });

  test('§9.3: scene change in one window posts a message, and in both another and the log', async (context) => {
    const { expect } = context;
    const web = await startWebServer();
    context.onTestFinished(() => web.stop());
    const half = { y: 50, width: 50, height: 50 };
    const motion = { windows: [half, { ...half, x: 50 }], holdSeconds: 1 };
    const device = gateway(context, { media: { streams: { 1: camera.httpStream('motion.ts') }, motion } });
    const curl = `/usr/bin/curl -v --noproxy 127.0.0.1 -u root:web-secret`;
    const url = `http://127.0.0.1:${web.port}/cgi-bin`;
    const rules =
      '<scheduleno>1</scheduleno><delay>600</delay><trylater>0</trylater><priority>100</priority>';
    device.write(
      'tasks/windows.xml',
      tasks(
        2,
        `<schedule id="1">
          <duration><weekday>0,1,2,3,4,5,6</weekday><time>12:00:00-23:59:59</time></duration>
          <duration><weekday>0,1,2,3,4,5,6</weekday><time>00:00:00-12:00:00</time></duration>
        </schedule>
        <motion condition="0"><status id="0">trigger</status></motion>
        <motion condition="1"><status id="1">trigger</status></motion>
        <motion condition="2"><status id="0">trigger</status><status id="1">trigger</status></motion>
        <event id="1">${rules}<condition>c0 and c1</condition>
          <process>${curl} -d "Motion on both sides" ${url}/event.cgi</process>
          <process>/mnt/flash/post-log</process>
        </event>
        <event id="2">${rules}<condition>c2</condition>
          <process>${curl} -d "Motion on one side" ${url}/event.cgi</process>
        </event>`,
      ),
    );
    device.write(
      'flash/post-log',
      `#!/bin/sh -e
      ${curl} -F file=@"/var/log/messages" ${url}/upload.cgi
      /usr/bin/httpclient -M UPLOAD -t Text -file /var/log/messages -S 127.0.0.1 ${web.port} root web-secret \\
        -U /cgi-bin/upload.cgi -r /mnt/flash/result\n`,
    );
    const agent = await device.start();
    await agent.printed(/Stream 1 is connected/);
    await camera.shoot(1);
    expect(agent.output.stdout).not.toContain('Input motion');

    camera.moving[1] = true;
    await agent.printed(/event 2: .* exited with code 0/);
    expect(agent.output.stdout).not.toContain('Input motion 0');
    camera.moving[0] = true;
    await agent.printed(/post-log exited with code 0/);
    camera.moving.fill(false);

    const upload = {
      url: '/cgi-bin/upload.cgi',
      login: 'root:web-secret',
      files: [{ field: 'file', name: 'messages' }],
    };
    expect(web.requests).toMatchObject([
      { url: '/cgi-bin/event.cgi', login: 'root:web-secret', text: 'Motion on one side' },
      { url: '/cgi-bin/event.cgi', login: 'root:web-secret', text: 'Motion on both sides' },
      upload,
      upload,
    ]);
    for (const { text } of web.requests.slice(2)) {
      expect(text).toMatch(/Input motion 1: trigger[^]*Input motion 0: trigger/);
      expect(text).not.toContain('web-secret');
    }
    expect(device.read('flash/result')).toContain('UPLOAD messages: 200 OK');
    await agent.printed(/Input motion 0: normal/);
    await agent.printed(/Input motion 1: normal/);
  });
});
