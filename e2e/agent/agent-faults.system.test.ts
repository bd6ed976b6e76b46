import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { device } from '../../apps/edge/testing/device.ts';
import { startFleet } from '../../apps/simulator/index.ts';
import { push, rollOut, taskFile } from '../testing/fleet.ts';
import { CAMFLEET_EDGE, eventually, freePort, launch, scratchFolder } from '../testing/programs.ts';
import { startServerProcess } from '../testing/server-process.ts';
import { startMosquitto } from '../testing/services.ts';
import { startTestServer, type Client } from '../testing/test-server.ts';

const scratch = scratchFolder();
const path = (name: string) => join(scratch.path, name);
let mosquitto: Awaited<ReturnType<typeof startMosquitto>>;
let tlsPort: number;

beforeAll(async () => {
  for (const name of ['broker', 'stranger']) {
    const request = 'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=broker';
    const words = `${request} -addext subjectAltName=IP:127.0.0.1 -keyout ${name}.key -out ${name}.crt`;
    execFileSync('openssl', words.split(' '), { cwd: scratch.path, stdio: 'pipe' });
  }
  chmodSync(path('broker.key'), 0o644);
  tlsPort = await freePort();
  mosquitto = await startMosquitto([
    `listener ${tlsPort} 127.0.0.1`,
    `certfile ${path('broker.crt')}`,
    `keyfile ${path('broker.key')}`,
  ]);
});
afterAll(async () => {
  await mosquitto.stop();
  scratch.remove();
});

async function configFor(server: Client, name: string) {
  await server.api('POST', 'cameras', { name, host: '127.0.0.1', runner: 'edge', delivery: 'mqtt' });
  return (await server.api('POST', `cameras/${name}/agent-config`)).config;
}

test('two servers share a broker over verified TLS, deliver through it, and end logins on it', async () => {
  const mqttUrl = mosquitto.url.replace('mqtt:', 'mqtts:').replace(/\d+$/, String(tlsPort));
  const secretKey = 'ab'.repeat(32);
  // A key in the same file must not reach the agents.
  writeFileSync(
    path('both.pem'),
    `${readFileSync(path('broker.key'), 'utf8')}${readFileSync(path('broker.crt'), 'utf8')}`,
  );
  const settings = { mqttUrl, secretKey, brokerCaFile: path('both.pem'), deployConcurrency: 2 };
  const one = await startTestServer(settings);
  onTestFinished(() => one.stop());
  const databaseUrl = one.db.pool.options.connectionString;
  await expect(
    startTestServer({ ...settings, databaseUrl, brokerCaFile: path('stranger.crt') }),
  ).rejects.toThrow(/Cannot use the broker.*certificate/);
  const other = await startTestServer({ ...settings, databaseUrl });
  onTestFinished(() => other.stop());

  const fleet = await startFleet({ count: 8, runner: 'edge' });
  onTestFinished(() => fleet.stop());
  for (const camera of fleet.cameras) {
    const config = await configFor(one, camera.name);
    expect(config.broker.ca).toBe(readFileSync(path('broker.crt'), 'utf8'));
    await camera.installAgent(config);
  }
  await push(one, 'door', { 'door.xml': taskFile('/usr/bin/logger open') });
  expect((await rollOut(other, 'door', fleet.cameras, { retries: 5 })).state).toBe('succeeded');
  const camera = fleet.cameras[0]!;
  for (const server of [one, other]) {
    expect((await server.api('POST', `cameras/${camera.name}/drift-check`)).drift).toEqual([]);
  }

  const refusals = () => camera.log.filter((line) => line.includes('Not authorized')).length;
  const { config } = await other.api('POST', `cameras/${camera.name}/agent-login/rotate`, {});
  await eventually(() => expect(refusals()).toBe(1));
  await camera.installAgent(config);
  await eventually(() => one.api('POST', `cameras/${camera.name}/drift-check`));
  await one.api('POST', `cameras/${camera.name}/agent-login/revoke`, {});
  await eventually(() => expect(refusals()).toBe(2));
});

test(
  'no record is lost or doubled when agent, broker and server are killed in turn under load',
  { timeout: 300_000 },
  async () => {
    const startServer = () => startServerProcess(path('data'), { env: { MQTT_URL: mosquitto.url } });
    let server = await startServer();
    onTestFinished(async () => void (await server.stop()));
    const edge = device({ ...(await configFor(server, 'door')), taskDir: 'tasks' });
    async function startAgent(env = {}) {
      const started = launch(CAMFLEET_EDGE, ['run', '--config', edge.path('config.json')], { env });
      onTestFinished(async () => void (await started.stop()));
      await started.printed(/Ready: /);
      return started;
    }
    let agent = await startAgent();

    // Each signal names another input, and so makes a record that no other does.
    const sent: string[] = [];
    async function send(count: number) {
      for (const end = sent.length + count; sent.length < end; await sleep(2)) {
        const [type, id] = [`load${Math.floor(sent.length / 1000)}`, sent.length % 1000];
        const socket = connect(edge.path('state/control.sock'));
        socket.write(`signal ${type} ${id} trigger\n`);
        expect(await text(socket)).toBe('ok\n');
        sent.push(`Input ${type} ${id}: trigger`);
      }
    }
    async function underLoad(fault: () => Promise<unknown>) {
      const state = { over: false };
      await send(100);
      const done = fault().finally(() => (state.over = true));
      while (!state.over) await send(10).then(() => sleep(50));
      await done;
      await send(100);
    }
    async function stored() {
      const entries = [];
      for (let cursor = ''; ;) {
        const page = await server.api('GET', `logs?query=kind:input&limit=1000${cursor}`);
        entries.push(...page.items.filter(({ message }: { message: string }) => message.includes('load')));
        if (!page.next) return entries;
        cursor = `&cursor=${encodeURIComponent(page.next)}`;
      }
    }
    const lastIsStored = async () =>
      expect((await stored()).map(({ message }) => message)).toContain(sent.at(-1));
    /** The agent's promise begins when a record is written, 50 ms after it was made. */
    async function killAgent() {
      await eventually(() => (edge.spooled().includes(sent.at(-1)!) ? undefined : lastIsStored()));
      await agent.stop('SIGKILL');
    }

    await send(300);
    await killAgent();
    agent = await startAgent();
    await underLoad(() => mosquitto.kill().then(mosquitto.start));
    await eventually(lastIsStored);
    await underLoad(async () => {
      await server.stop('SIGKILL');
      server = await startServer();
    });
    await killAgent();
    agent = await startAgent();
    await eventually(lastIsStored, 120_000);

    await agent.stop('SIGKILL');
    rmSync(edge.path('state'), { recursive: true });
    writeFileSync(
      edge.path('clock.cjs'),
      'const now = Date.now, behind = now() - Date.UTC(2000, 0); Date.now = () => now() - behind;',
    );
    agent = await startAgent({ NODE_OPTIONS: `--require ${edge.path('clock.cjs')}` });
    await send(200);
    await eventually(lastIsStored);

    const entries = await stored();
    expect(entries.map(({ message }) => message).sort()).toEqual(sent.toSorted());
    const misdated = entries.filter(({ deviceTime }) => deviceTime.startsWith('2000-01-01'));
    expect(misdated).toHaveLength(200);
    expect(misdated.filter(({ time }) => time < '2001')).toEqual([]);
  },
);
