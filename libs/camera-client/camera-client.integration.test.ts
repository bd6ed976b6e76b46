import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CameraClient, type CameraAccess, type CameraClientOptions } from './index.ts';

const PASSWORD = 'sesame & co';

/** A client of a server that does only what the test scripts. */
async function facing(
  serve: (socket: Socket) => void,
  access?: Partial<CameraAccess>,
  options?: CameraClientOptions,
) {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => undefined).on('close', () => sockets.delete(socket)));
    serve(socket.resume());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  const client = new CameraClient(
    {
      host: '127.0.0.1',
      httpPort: port,
      https: false,
      delivery: 'ftp',
      filePort: port,
      username: 'root',
      password: PASSWORD,
      ...access,
    },
    { timeoutMs: 60_000, ...options },
  );
  onTestFinished(() => {
    client.close();
    server.close();
  });
  return { client, sockets, port };
}

const http = (reply: (request: string) => string) => (socket: Socket) =>
  socket.once('data', (request) => socket.end(reply(String(request))));

const ftp = (replies: Record<string, string>) => (socket: Socket) => {
  const all = { USER: '331 Go on', PASS: '230 In', TYPE: '200 OK', ...replies } as Record<string, string>;
  socket.write('220 Hello\r\n');
  socket.on('data', (line) => socket.write(`${all[String(line).slice(0, 4).trim()] ?? '500 What'}\r\n`));
};

describe('allowed addresses', () => {
  const refuseAll = (host: string) => (host === 'localhost' ? null : `${host} is barred`);
  const ways: Partial<CameraAccess>[] = [{}, { https: true, delivery: 'ftps' }, { delivery: 'sftp' }];

  test.each(ways.flatMap((way) => ['127.0.0.1', 'localhost'].map((host) => ({ ...way, host }))))(
    'no connection is made to a refused address, by %j',
    async (access) => {
      const serve = vi.fn();
      const { client } = await facing(serve, { ...access, checkAddress: refuseAll });
      const refusal = {
        code: 'unreachable',
        transient: false,
        message: expect.stringMatching(/1 is barred\.$/),
      };
      await expect(client.taskVersion()).rejects.toMatchObject(refusal);
      await expect(client.openFiles()).rejects.toMatchObject(refusal);
      expect(serve).not.toHaveBeenCalled();
    },
  );

  test('a name is reached at the one of its addresses that is allowed', async () => {
    const checkAddress = (host: string) => (host === '127.0.0.1' ? null : refuseAll(host));
    const { client } = await facing(ftp({}), { host: 'localhost', checkAddress });
    await expect(client.openFiles()).resolves.toBeDefined();
  });
});

describe('HTTP', () => {
  test.each([
    ['HTTP/1.1 302 Found\r\nLocation: https://127.0.0.1/\r\n\r\n', 'bad-reply', false, 'HTTPS'],
    ['HTTP/1.1 403 Forbidden\r\n\r\n', 'forbidden', false, 'administrator'],
    ['HTTP/1.1 404 Not Found\r\n\r\n', 'unsupported', false, 'eventtask.cgi'],
    ['HTTP/1.1 503 Busy\r\n\r\n<p>come back</p>', 'refused', true, 'come back'],
    ['HTTP/1.1 401 No\r\nWWW-Authenticate: Negotiate\r\n\r\n', 'login', false, 'Negotiate'],
    ['HTTP/1.1 200 OK\r\n\r\n<html>A printer</html>', 'bad-reply', false, 'A printer'],
    ['HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\nevent man', 'connection-lost', true, 'task version'],
    ['220 FTP server ready\r\n', 'bad-reply', false, 'not HTTP'],
  ])('%j is %s', async (reply, code, transient, words) => {
    const { client, port } = await facing(http(() => reply));
    const error = await client.taskVersion().catch((error) => error);
    expect(error).toMatchObject({ name: 'CameraError', code, transient });
    expect(error.message).toContain(`HTTP 127.0.0.1:${port}: `);
    expect(error.message).toContain(words);
  });

  test('takes the bare line feeds of a CGI script, and the version on one line', async () => {
    const body = 'event manager version: 0.1.0.2 supported task version: 0.1.0.1';
    const { client } = await facing(http(() => `HTTP/1.0 200 OK\nContent-type: text/plain\n\n${body}`));
    expect(await client.taskVersion()).toEqual({ manager: '0.1.0.2', supported: '0101' });
  });

  test('stops reading a reply that is too large', async () => {
    const { client } = await facing(http(() => `HTTP/1.1 200 OK\r\n\r\n${'x'.repeat(5_000_000)}`));
    await expect(client.readLog()).rejects.toMatchObject({ code: 'too-large' });
  });

  test.each(['Basic realm="a"', 'Digest realm="a", nonce="n", qop="auth"'])('%s', async (offer) => {
    const logins: boolean[] = [];
    let accepting = true;
    const { client } = await facing(
      http((request) => {
        logins.push(request.includes('Authorization: '));
        return logins.at(-1) && accepting
          ? 'HTTP/1.1 200 OK\r\n\r\n'
          : `HTTP/1.1 401 No\r\nWWW-Authenticate: ${offer}\r\n\r\n`;
      }),
    );
    for (let call = 0; call < 3; call++) await client.reload();
    expect(logins, 'the challenge is remembered').toEqual([false, true, true, true]);

    accepting = false;
    await expect(client.reload()).rejects.toMatchObject({ code: 'login', transient: false });
    logins.length = 0;
    await expect(client.reload()).rejects.toThrow(/password is wrong/);
    expect(logins, 'a wrong password is sent once').toEqual([false, true]);
  });

  test('a path stays one value of the query', async () => {
    const { client } = await facing(http((request) => `HTTP/1.1 200 OK\r\n\r\n${request}`));
    expect(await client.exec('/mnt/a b&method=reload')).toContain('&file=/mnt/a%20b%26method%3Dreload ');
    await expect(client.exec('/mnt/a\nb')).rejects.toMatchObject({ code: 'refused' });
  });

  test('HTTPS to a plain port is a TLS error', async () => {
    const { client } = await facing(
      http(() => 'HTTP/1.1 400 Bad Request\r\n\r\n'),
      { https: true },
    );
    await expect(client.reload()).rejects.toMatchObject({ code: 'tls', transient: false });
  });
});

describe('FTP', () => {
  test('an answer that echoes the password is cleared of it', async () => {
    const { client } = await facing(ftp({ PASS: `530 "${PASSWORD}" is wrong\x1b[2J` }));
    await expect(client.openFiles()).rejects.toThrow('530 "***" is wrong [2J');
  });

  test('a busy server is no wrong password', async () => {
    const { client } = await facing(ftp({ PASS: '530 Too many users' }));
    await expect(client.openFiles()).rejects.toMatchObject({ code: 'refused', transient: true });
  });

  test('a passive reply with no port is a bad reply', async () => {
    const files = await (await facing(ftp({ PASV: '227 Entering Passive Mode' }))).client.openFiles();
    await expect(files.read('/a')).rejects.toMatchObject({ code: 'bad-reply' });
  });

  test.each(['/a\r\nNOOP', '/a\nb', '/a\0', 'relative'])('the path %j is refused', async (path) => {
    const files = await (await facing(ftp({ DELE: '250 Gone' }))).client.openFiles();
    await expect(files.remove(path)).rejects.toMatchObject({ code: 'refused' });
  });
});

describe.each<[string, Partial<CameraAccess>, (client: CameraClient) => Promise<unknown>]>([
  ['HTTP', {}, (client) => client.readLog()],
  ['HTTPS', { https: true }, (client) => client.readLog()],
  ['FTP', {}, (client) => client.openFiles()],
  ['SFTP', { delivery: 'sftp' }, (client) => client.openFiles()],
])('%s', (protocol, access, call) => {
  test('a silent server runs into the deadline', async () => {
    const { client, sockets } = await facing(() => undefined, access, { timeoutMs: 200 });
    await expect(call(client)).rejects.toMatchObject({ code: 'timeout', transient: true });
    await vi.waitFor(() => expect(sockets.size).toBe(0), 30_000);
  });

  test('an abort ends the call and its socket, and every later call', async () => {
    const abort = new AbortController();
    const { client, sockets } = await facing(() => abort.abort(), access, { signal: abort.signal });
    await expect(call(client)).rejects.toThrow(/cancelled/);
    await expect(call(client)).rejects.toThrow(/cancelled/);
    await vi.waitFor(() => expect(sockets.size).toBe(0), 30_000);
  });

  test('a server that hangs up is a lost connection', async () => {
    const { client } = await facing((socket) => socket.destroy(), access);
    await expect(call(client)).rejects.toMatchObject({
      code: 'connection-lost',
      message: expect.stringMatching(new RegExp(`^${protocol} 127`)),
    });
  });
});

test('a file port that speaks another protocol is a bad reply', async () => {
  const ssh = await facing((socket) => socket.write('SSH-2.0-dropbear\r\n'), { delivery: 'ftp' });
  await expect(ssh.client.openFiles()).rejects.toMatchObject({ code: 'bad-reply' });
  const { client } = await facing(ftp({}), { delivery: 'sftp' });
  await expect(client.openFiles()).rejects.toMatchObject({ code: 'bad-reply' });
});
