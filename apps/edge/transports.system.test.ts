import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer as createHttpsServer } from 'node:https';
import type { AddressInfo, Server } from 'node:net';
import { join } from 'node:path';
import { createServer, type TlsOptions } from 'node:tls';
import { Aedes } from 'aedes';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { createWebSocketStream, WebSocketServer } from 'ws';
import { eventually, scratchFolder } from '../../e2e/testing/programs.ts';
import { event, taskFile } from './core/testing/memory-host.ts';
import { device, launchAgent } from './testing/device.ts';

const folder = scratchFolder();
afterAll(folder.remove);
const read = (name: string) => readFileSync(join(folder.path, name), 'utf8');
const openssl = (words: string) =>
  execFileSync('openssl', words.split(' '), { cwd: folder.path, stdio: 'pipe' });

const CA_SETTINGS = `[ca]\ndefault_ca=own\n[own]\ndatabase=index\nnew_certs_dir=.\nrand_serial=yes
default_md=sha256\ncopy_extensions=copy\nunique_subject=no\npolicy=any\n[any]\ncommonName=supplied\n`;
const EC = 'ec -pkeyopt ec_paramgen_curve:P-256';
const OURS = 'subjectAltName=DNS:localhost,IP:127.0.0.1';

function issue(name: string, issuer: string, extension: string, { key = EC, dates = '-days 2' } = {}) {
  openssl(`req -newkey ${key} -nodes -keyout ${name}.key -out csr -subj /CN=${name} -addext ${extension}`);
  openssl(
    `ca -batch -notext -config settings -cert ${issuer} -keyfile ${issuer}.key -in csr -out ${name} ${dates}`,
  );
}

beforeAll(() => {
  writeFileSync(join(folder.path, 'settings'), CA_SETTINGS);
  writeFileSync(join(folder.path, 'index'), '');
  for (const root of ['root', 'stranger']) {
    openssl(`req -x509 -newkey ${EC} -nodes -keyout ${root}.key -out ${root} -subj /CN=root`);
  }
  issue('middle', 'root', 'basicConstraints=critical,CA:TRUE', { key: 'rsa:2048' });
  issue('good', 'middle', OURS);
  issue('rsa', 'middle', OURS, { key: 'rsa:2048' });
  issue('elsewhere', 'middle', 'subjectAltName=DNS:broker.invalid,IP:127.0.0.2');
  issue('forged', 'stranger', OURS);
  issue('by-leaf', 'elsewhere', OURS);
  issue('expired', 'middle', OURS, { dates: '-startdate 20000101000000Z -enddate 20010101000000Z' });
  issue('early', 'middle', OURS, { dates: '-startdate 20900101000000Z -enddate 20910101000000Z' });
});

const identity = (chain: string) => ({
  key: read(`${chain.split(' ')[0]}.key`),
  cert: chain.split(' ').map(read).join(''),
});

async function listen(server: Server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

/** An agent, and a broker that notes what it is sent. */
async function connect(origin: string, chain: string, options: TlsOptions = {}) {
  const aedes = await Aedes.createBroker();
  onTestFinished(() => void aedes.close());
  const broker = { bytes: 0, payloads: '' };
  aedes.on('publish', ({ payload }) => (broker.payloads += String(payload)));
  let server: Server;
  if (origin.startsWith('wss')) {
    server = createHttpsServer(identity(chain));
    new WebSocketServer({ server, path: '/mqtt' }).on('connection', (socket) => {
      socket.ping('there?');
      socket.once('pong', () => (broker.payloads += 'pong'));
      aedes.handle(createWebSocketStream(socket));
    });
  } else {
    server = createServer({ ...identity(chain), ...options }, (socket) => {
      socket.on('close', () => (broker.bytes += socket.bytesRead));
      aedes.handle(socket);
    });
  }
  const url = `${origin}:${await listen(server)}${origin.startsWith('wss') ? '/mqtt' : ''}`;
  const camera = device({ broker: { url, username: 'cam-1', password: 'cam-1', ca: read('root') } });
  camera.task('a.xml', taskFile(event(0, '/bin/echo blåbær')));
  return { broker, camera, agent: await camera.start() };
}

test.each([
  ['mqtts://localhost', 'good middle', {}],
  ['mqtts://127.0.0.1', 'rsa middle', { maxVersion: 'TLSv1.2', ciphers: 'ECDHE-RSA-AES256-GCM-SHA384' }],
  ['wss://127.0.0.1', 'good middle', {}],
] as const)('%s with the chain "%s" gets the log', async (origin, chain, options) => {
  const { broker } = await connect(origin, chain, options);
  await eventually(() => expect(broker.payloads).toContain('started on door'));
  if (origin.startsWith('wss')) await eventually(() => expect(broker.payloads).toContain('pong'));
});

test.each([
  ['mqtts://localhost', 'elsewhere middle', /does not match/],
  ['mqtts://127.0.0.1', 'elsewhere middle', /does not match/],
  ['mqtts://127.0.0.1', 'good', /not trusted|unable to verify/],
  ['mqtts://127.0.0.1', 'forged', /not trusted|unable to verify|signature failure/],
  ['mqtts://127.0.0.1', 'by-leaf elsewhere middle', /not trusted|certificate/],
  ['mqtts://127.0.0.1', 'expired middle', /has expired/],
  // As every certificate looks to a clock at 2000-01-01.
  ['mqtts://127.0.0.1', 'early middle', /not yet valid/],
])('%s with the chain "%s" gets no login, and tasks run on', async (origin, chain, cause) => {
  const { broker, camera, agent } = await connect(origin, chain);
  const [, reason] = await agent.printed(/Cannot connect to the broker at \S+ (.*)/);
  expect(reason).toMatch(cause);
  await camera.signal('di 0 trigger');
  await eventually(() => expect(camera.spooled()).toContain('"output":"blåbær"'));
  await agent.stop();
  expect(broker).toEqual({ bytes: 0, payloads: '' });
});

test("inputs are polled over HTTPS, which is verified against the device's roots", async () => {
  const server = createHttpsServer(identity('good middle'), (_request, response) => {
    response.write('di0=0\r\ndi');
    response.end('1=1\r\n');
  });
  const url = `https://localhost:${await listen(server)}`;
  const camera = device({ poll: { url, username: '', password: '', types: ['di'] } });
  const roots = join(folder.path, 'root');
  const env = { SSL_CERT_FILE: roots, NODE_EXTRA_CA_CERTS: roots };
  const agent = launchAgent(['run', '--verbose', '--config', camera.path('config.json')], { env });
  onTestFinished(async () => void (await agent.stop()));
  expect(await agent.printed(/Input di 1: \w+/)).toContain('Input di 1: trigger');
});
