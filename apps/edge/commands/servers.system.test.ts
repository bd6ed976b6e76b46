import { readdirSync, readFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, test } from 'vitest';
import { startVsftpd } from '../../../e2e/testing/file-servers.ts';
import { CAMFLEET_EDGE, freePort, launch, scratchFolder } from '../../../e2e/testing/programs.ts';
import { startWebServer } from '../testing/receivers.ts';

const scratch = scratchFolder();
const path = (...names: string[]) => join(scratch.path, ...names);
const run = (name: string, ...args: unknown[]) => launch(path('my bin', name), args.map(String)).finished;
beforeAll(() => launch(CAMFLEET_EDGE, ['install-commands', path('my bin')]).finished);
afterAll(() => scratch.remove());

test.concurrent('ftpmput uploads a folder or a file to vsftpd, and names what fails', async (context) => {
  const { expect } = context;
  const ftp = await startVsftpd({ settings: ['xferlog_enable=YES', 'vsftpd_log_file=' + path('ftp.log')] });
  context.onTestFinished(() => ftp.stop());
  const bytes = Buffer.from(Array.from({ length: 100_000 }, (_, index) => index % 251));
  mkdirSync(path('out/inner'), { recursive: true });
  for (const name of ['a\nb', 'blå 1.jpg', '.unfinished']) writeFileSync(path('out', name), bytes);
  writeFileSync(Buffer.from(path('out/gåml'), 'latin1'), '');
  const put = (...args: unknown[]) =>
    run('ftpmput', '-t', 60, '-P', ftp.port, '-u', ftp.username, '-p', ftp.password, ...args);
  const failure = (pattern: RegExp) => ({ code: 1, stderr: expect.stringMatching(pattern) });

  expect(await put('127.0.0.1', '/tmp/ny mappe/ø', path('out'))).toMatchObject(
    failure(/2 of 3 files[^]*line break/),
  );
  expect(readdirSync(join(ftp.root, 'tmp/ny mappe/ø')).sort()).toEqual(['blå 1.jpg', 'gåml']);
  expect(await put('-a', '127.0.9.3', '127.0.0.1', 'tmp', path('out/blå 1.jpg'))).toMatchObject({ code: 0 });
  expect(readFileSync(join(ftp.root, 'tmp/blå 1.jpg')).equals(bytes)).toBe(true);
  expect(readFileSync(path('ftp.log'), 'latin1')).toContain('OK UPLOAD: Client "127.0.9.3"');

  expect(await put('127.0.0.1', '.', path('out/blå 1.jpg'))).toMatchObject(
    failure(/Cannot upload blå 1.jpg: 553/),
  );
  expect(await put('-p', 'mistyped', '127.0.0.1', '.', path('out'))).toMatchObject(
    failure(/Cannot log in .* 530/),
  );
  expect(await put('127.0.0.1', '.', path('none'))).toMatchObject(failure(/none: no such file/));
});

test.concurrent('ftpmput gives up on a server that says nothing', async ({ expect, onTestFinished }) => {
  const web = await startWebServer();
  onTestFinished(() => web.stop());
  expect(await run('ftpmput', '-t', 1, '-P', web.port, '127.0.0.1', '.', path('my bin/curl'))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/Cannot connect to 127.0.0.1 .*Timeout/),
  });
});

test.concurrent(
  'httpclient uploads through tinyproxy, with a login for each',
  async ({ expect, onTestFinished }) => {
    const web = await startWebServer();
    const port = await freePort();
    writeFileSync(
      path('proxy.conf'),
      `Listen 127.0.0.1\nPort ${port}\nBasicAuth guard letmein\nLogLevel Info\n`,
    );
    const proxy = launch('tinyproxy', ['-d', '-c', path('proxy.conf')]);
    onTestFinished(async () => {
      web.stop();
      await proxy.stop('SIGKILL');
    });
    await proxy.printed(/Accepting connections/);
    writeFileSync(path('clip.mp4'), 'film');
    const upload = (password: string) =>
      run(
        'httpclient',
        ...[
          '-M',
          'UPLOAD',
          '-t',
          'VideoClip',
          '-file',
          path('clip.mp4'),
          '-S',
          '127.0.0.1',
          web.port,
          'root',
          'web',
        ],
        ...['-P', '127.0.0.1', port, 'guard', password, '-U', '/up'],
      );

    expect(await upload('mistyped')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('the proxy 127.0.0.1'),
    });
    expect(await upload('letmein')).toMatchObject({ code: 0 });
    expect(web.requests).toMatchObject([
      {
        url: '/up',
        login: 'root:web',
        headers: { via: expect.stringContaining('tinyproxy') },
        files: [{ name: 'clip.mp4', type: 'video/mp4', bytes: Buffer.from('film') }],
      },
    ]);
  },
);
