// The launchers by themselves, with no agent.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTcpServer, type AddressInfo } from 'node:net';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, test, type TestContext } from 'vitest';
import { startDeadCamera } from '../../../e2e/testing/dead-camera.ts';
import { CAMFLEET_EDGE, launch, scratchFolder, type LaunchOptions } from '../../../e2e/testing/programs.ts';
import { requireLogin } from '../core/login.ts';
import { memoryHost } from '../core/testing/memory-host.ts';
import { ACCOUNT, startMailServer, startWebServer } from '../testing/receivers.ts';
import { smtpclient } from './smtpclient.ts';

const scratch = scratchFolder();
const path = (...names: string[]) => join(scratch.path, "Åse's files", ...names);
const install = (folder: string) =>
  launch(CAMFLEET_EDGE, ['install-commands', path(folder), '--state-dir', path('state')]).finished;
const run = (name: string, args: unknown[], options?: LaunchOptions) =>
  launch(path('bin', name), args.map(String), options).finished;

beforeAll(() => install('bin'));
afterAll(() => scratch.remove());

function folderOf(name: string, files: Record<string, string | Buffer>) {
  mkdirSync(path(name), { recursive: true });
  for (const [file, content] of Object.entries(files)) writeFileSync(path(name, file), content);
  return path(name);
}

async function started<T extends { stop(): unknown }>(context: TestContext, starting: Promise<T>) {
  const server = await starting;
  context.onTestFinished(async () => void (await server.stop()));
  return server;
}

/** It says nothing but its greeting. Returns its port. */
async function startMuteServer(context: TestContext, greeting = '') {
  const server = createTcpServer((socket) =>
    socket
      .on('error', () => undefined)
      .resume()
      .write(greeting),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  context.onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

describe.concurrent('the launchers', () => {
  test('leave a program of the same name alone', async ({ expect }) => {
    folderOf('taken', { curl: 'the real one' });
    expect(await install('taken')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/Kept .*: curl\n/),
    });
    expect(readFileSync(path('taken/curl'), 'utf8')).toBe('the real one');
    expect(await install('taken/curl')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('not a directory'),
    });
  });

  test('tell wrong parameters, a missing agent and a missing curl', async ({ expect }) => {
    const failure = (code: number, text: string) => ({ code, stderr: expect.stringContaining(text) });
    expect(await run('event_media_clip', ['play', '/a'])).toMatchObject(
      failure(2, 'start, stop, write, wait'),
    );
    expect(await run('event_do', [0, 1])).toMatchObject(
      failure(1, `needs the agent, and none is running on the state folder ${path('state')}`),
    );
    expect(await run('curl', ['-V'], { env: { PATH: path('bin') } })).toMatchObject(
      failure(127, 'has no curl'),
    );
    mkdirSync(path('opt'));
    writeFileSync(path('opt/curl'), '#!/bin/sh\necho "$1"\n', { mode: 0o755 });
    expect(await run('curl', ['a *'], { env: { PATH: `${path('bin')}:${path('opt')}` } })).toMatchObject({
      stdout: 'a *\n',
    });
  });
});

describe.concurrent('smtpclient', () => {
  test('sends text as text, with a login, from standard input and from files of any encoding', async (context) => {
    const { expect } = context;
    const { port, mails } = await started(context, startMailServer());
    const name = 'blå "fil"; x=1.txt';
    const folder = folderOf('text', {
      [name]: 'a\nb\r\n',
      subject: Buffer.from('\ufeffDør åpen\r\nmore', 'utf16le'),
    });
    writeFileSync(join(folder, 'body'), Buffer.from('Blåbær\r\n', 'latin1'));
    const server = ['-S', '127.0.0.1', '-P', port];

    const login = ['-U', ACCOUNT.user, '-p', ACCOUNT.password, '-f', 'Åse <a@example.test>'];
    const first = [
      '-s',
      'Søk\r\nBcc: x@example.test',
      '-M',
      3,
      '-a',
      join(folder, name),
      'b@example.test',
      'c@example.test',
    ];
    expect(await run('smtpclient', [...server, ...login, ...first], { input: 'æ\n.\nend\n' })).toMatchObject({
      code: 0,
    });
    const second = ['-u', join(folder, 'subject'), '-b', join(folder, 'body'), '-D', 'b@example.test'];
    expect(await run('smtpclient', [...server, ...second])).toMatchObject({ code: 0 });

    expect(mails).toMatchObject([
      {
        user: ACCOUNT.user,
        secure: true,
        from: { value: [{ name: 'Åse', address: 'a@example.test' }] },
        recipients: ['b@example.test', 'c@example.test'],
        subject: 'Søk Bcc: x@example.test',
        text: 'æ\n.\nend\n',
        attachments: [{ filename: name, contentType: 'text/plain', content: Buffer.from('a\nb\r\n') }],
      },
      { subject: 'Dør åpen', text: 'Blåbær\n' },
    ]);
    expect(readdirSync(folder)).toEqual([name]);
  });

  test('gives up on a silent host, and then on its backup', async (context) => {
    const { expect } = context;
    const port = await startMuteServer(context);
    const hosts = ['-S', '127.0.0.1', '-B', '127.0.0.1', '-P', String(port)];
    expect(await smtpclient([...hosts, '-T', '1', '-b', '/dev/null', 'b@example.test'])).toMatchObject({
      code: 1,
      message: expect.stringMatching(
        /^Cannot send through .*(never received|timeout)\nCannot send through /i,
      ),
    });
  });

  test('splits a folder, uses the backup of a busy host, and deletes only what was accepted', async (context) => {
    const { expect } = context;
    const port = await startMuteServer(context, '421 Too busy\r\n');
    const { mails, behaviour } = await started(context, startMailServer({ host: '127.0.9.2', port }));
    behaviour.capacity = 2;
    const names = ['p8.jpg', 'p9.jpg', 'p10.jpg', 'p11.jpg', 'p12.jpg'];
    const folder = folderOf('split', Object.fromEntries([...names, '.body'].map((name) => [name, name])));

    const args = ['-S', '127.0.0.1', '-B', '127.0.9.2', '-P', port, '-M', 2, '-A', 2, '-D', '-d', folder];
    expect(await run('smtpclient', [...args, '-b', join(folder, '.body'), 'b@example.test'])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/Mail 3 of 3: .*127.0.9.2.*552 The mailbox is full/),
    });
    expect(
      mails.map((mail) => mail.attachments.map(({ filename, contentType }) => `${filename} ${contentType}`)),
    ).toEqual([
      ['p8.jpg image/jpeg', 'p9.jpg image/jpeg'],
      ['p10.jpg image/jpeg', 'p11.jpg image/jpeg'],
    ]);
    expect(readdirSync(folder).sort()).toEqual(['.body', 'p12.jpg']);
  });

  test('names a refused login, recipient or certificate, and keeps the files', async (context) => {
    const { expect } = context;
    const { port, mails } = await started(context, startMailServer());
    const file = join(folderOf('kept', { a: 'a' }), 'a');
    const send = (args: string[], env = {}) =>
      run('smtpclient', ['-S', '127.0.0.1', '-P', port, '-D', '-a', file, ...args, 'b@example.test'], {
        env,
      });
    const failure = (pattern: RegExp) => ({ code: 1, stderr: expect.stringMatching(pattern) });

    expect(await send(['-U', 'porter', '-p', 'mistyped'])).toMatchObject(failure(/535 \*\*\* is wrong/));
    expect(await send([], { CAMFLEET_EDGE_SMTP_TLS: 'verify' })).toMatchObject(failure(/certificate/));
    expect(mails).toEqual([]);
    expect(await send(['nobody@example.test'])).toMatchObject(failure(/refused nobody@example.test/));
    expect(existsSync(file)).toBe(true);
  });
});

describe.concurrent('httpclient', () => {
  test('posts a message and uploads a folder, with names and paths kept as text', async (context) => {
    const { expect } = context;
    const { port, requests } = await started(context, startWebServer());
    const server = ['-S', '127.0.0.1', port, ACCOUNT.user, ACCOUNT.password];
    const bytes = Buffer.from(Array.from({ length: 200_000 }, (_, index) => index % 251));
    const folder = folderOf('upload', { 'blå 1.jpg': bytes, 'x"\r\n.jpg': '' });

    const post = ['-M', 'POST', '-m', 'Dør åpen', ...server, '-U', '/på vei?a=%20&b=5%#1'];
    expect(await run('httpclient', post)).toMatchObject({ code: 0 });
    const upload = [
      '-M',
      'UPLOAD',
      '-t',
      'Jpeg',
      '-folder',
      folder,
      ...server,
      '-U',
      '/up',
      '-r',
      path('result'),
    ];
    expect(await run('httpclient', upload)).toMatchObject({ code: 0 });

    expect(requests).toMatchObject([
      {
        url: '/p%C3%A5%20vei?a=%20&b=5%25%231',
        text: 'Dør åpen',
        login: `${ACCOUNT.user}:${ACCOUNT.password}`,
      },
      { files: [{ field: 'file', name: 'blå 1.jpg', type: 'image/jpeg' }] },
      { files: [{ name: 'x%22%0D%0A.jpg', bytes: Buffer.alloc(0) }] },
    ]);
    expect(requests[1]!.files[0]!.bytes.equals(bytes)).toBe(true);
    expect(readFileSync(path('result'), 'utf8')).toMatch(
      /UPLOAD blå 1.jpg: 200 OK\n {2}noted\n[^]*Uploaded 2 files/,
    );
  });

  test('answers a Digest challenge, and writes a failure to the result log', async (context) => {
    const { expect } = context;
    const { host } = memoryHost();
    const account = { username: 'root', realm: 'r', ha1: host.hash('md5', Buffer.from('root:r:right')) };
    const guarded = requireLogin(host, account, () => ({ status: 200, body: '' }));
    const server = createServer(({ url, headers: { authorization } }, response) => {
      const given = authorization?.startsWith('Digest') ? authorization : '';
      const { status, headers } = guarded({ method: 'POST', target: url!, authorization: given });
      response.writeHead(status, headers).end();
    });
    await once(server.listen(0, '127.0.0.1').unref(), 'listening');
    const post = (port: number, password: string) =>
      run('httpclient', [
        '-M',
        'POST',
        '-m',
        'x',
        '-S',
        '127.0.0.1',
        port,
        'root',
        password,
        '-U',
        '/',
        '-r',
        path('failed'),
      ]);

    const { port } = server.address() as AddressInfo;
    expect(await post(port, 'right')).toMatchObject({ code: 0 });
    expect(await post(port, 'wrong')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('401 Unauthorized'),
    });
    expect(await post((await startDeadCamera()).httpPort, 'right')).toMatchObject({ code: 1 });
    expect(readFileSync(path('failed'), 'utf8')).toMatch(/^Cannot send the message to 127.0.0.1 port/);
  });
});
