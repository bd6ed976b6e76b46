import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import type { AgentConfig } from '#contracts';
import { startFleet, type Fleet } from '../../apps/simulator/index.ts';
import { startDatabaseServer } from '../testing/database-server.ts';
import { enrol, push, rollOut, taskFile } from '../testing/fleet.ts';
import { entriesOf } from '../testing/logs.ts';
import { camfleet, eventually, scratchFolder } from '../testing/programs.ts';
import { startMosquitto } from '../testing/services.ts';
import { clientOf, startTestServer, type Client } from '../testing/test-server.ts';

const scratch = scratchFolder();
const path = (name: string) => join(scratch.path, name);
const KEY_FILE = path('old/secret.key');
let fleet: Fleet;
let agentConfig: AgentConfig;
let token: string;
let original: Awaited<ReturnType<typeof recordOf>>;

const agent = () => fleet.cameras.find(({ runner }) => runner === 'edge')!;

/** What no sweep changes. */
async function recordOf(server: Client) {
  const cameras = (await server.api('GET', 'cameras')).items;
  return {
    cameras: cameras.map(({ id, name, host, labels, serial }) => ({ id, name, host, labels, serial })),
    source: await server.api('GET', 'templates/door/source'),
    rollout: await server.api('GET', 'rollouts/1'),
    audit: (await server.api('GET', 'audit')).items.filter(({ action }) => action.startsWith('camera.')),
    lines: await entriesOf(server, 'kind:start original'),
  };
}

async function json(args: string[], env = {}) {
  const { code, stdout, stderr } = await camfleet([...args, '--json'], { env });
  expect(code, stderr).toBe(0);
  return { ...JSON.parse(stdout), stderr };
}

/** Rolls out a task that logs this word, has the agent run it, and waits for the line. */
async function deployAndRun(server: Client, word: string) {
  await push(server, 'door', { 'door.xml': taskFile(`/usr/bin/logger ${word}`) });
  const rollout = await rollOut(server, 'door', fleet.cameras);
  expect(rollout.state).toBe('succeeded');
  for (const { loadedTasks } of fleet.cameras) expect(String(loadedTasks.get('door.xml'))).toContain(word);
  for (const status of ['trigger', 'normal']) agent().setInput('di', 0, status);
  await eventually(async () => expect(await entriesOf(server, `kind:start ${word}`)).toHaveLength(1));
  return rollout;
}

beforeAll(async () => {
  fleet = await startFleet({ count: 3, edge: 1 });
  const server = await startTestServer({ dataDir: path('old') });
  try {
    token = server.token;
    await enrol(server, fleet.cameras);
    agentConfig = (await server.api('POST', `cameras/${agent().name}/agent-config`)).config;
    await agent().installAgent(agentConfig);
    await deployAndRun(server, 'original');
    original = await recordOf(server);
    const { stderr } = await json(['backup', path('running.backup'), '--data-dir', path('old')]);
    expect(stderr).toContain(`Keep a copy of ${KEY_FILE}`);
  } finally {
    await server.stop();
  }
});
afterAll(async () => {
  await fleet.stop();
  scratch.remove();
});

/** The old token, the agent's old login and the cameras' passwords all work, and numbering goes on. */
async function expectToCarryOn(settings: object, word: string) {
  const started = await startTestServer(settings);
  try {
    const server = clientOf(started.url, token);
    expect(await recordOf(server)).toEqual(original);
    expect((await server.api('GET', 'audit')).items).toContainEqual(
      expect.objectContaining({ action: 'backup.restore' }),
    );
    await agent().installAgent({
      ...agentConfig,
      broker: { ...agentConfig.broker!, url: started.brokerUrl },
    });
    expect(await deployAndRun(server, word)).toMatchObject({ id: 2 });
    const ids = (await entriesOf(server, '')).map(({ id }) => id);
    expect(new Set(ids).size).toBe(ids.length);
  } finally {
    await started.stop();
  }
}

test("a running server's backup holds no key, and is restored into an external database and a new Mosquitto", async () => {
  const file = path('running.backup');
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const text = gunzipSync(readFileSync(file)).toString();
  expect(text).not.toContain(readFileSync(KEY_FILE, 'utf8').trim());
  expect(text).not.toContain('bullmq');

  const [postgres, mosquitto] = await Promise.all([startDatabaseServer(), startMosquitto()]);
  onTestFinished(async () => void (await Promise.all([postgres.stop(), mosquitto.stop()])));
  const [dataDir, databaseUrl] = [path('external'), await postgres.newDatabase()];
  const restored = await json(['restore', file, '--data-dir', dataDir, '--key-file', KEY_FILE], {
    DATABASE_URL: databaseUrl,
  });
  expect(JSON.stringify(restored)).not.toContain('tenant-password');
  await expectToCarryOn({ dataDir, databaseUrl, mqttUrl: mosquitto.url }, 'external');
});

test("a stopped server's backup, with the key, is restored into a new data folder", async () => {
  const [file, dataDir] = [path('stopped.backup'), path('new')];
  const { stderr } = await json(['backup', file, '--data-dir', path('old'), '--with-key']);
  expect(stderr).toContain('holds the key');
  await json(['restore', file, '--data-dir', dataDir]);
  expect(readdirSync(dataDir).sort()).toEqual(['format', 'postgres', 'secret.key']);
  await expectToCarryOn({ dataDir }, 'embedded');
});
