// A released version at work: its own server, CLI and agent store one of everything.
import { expect } from 'vitest';
import { cameraList } from '../../../apps/simulator/index.ts';
import { push, rollOut } from '../fleet.ts';
import { entriesOf } from '../logs.ts';
import { eventually, freePort } from '../programs.ts';
import { reached } from '../rollouts.ts';
import type { Client } from '../test-server.ts';
import { visitorOf } from '../visitor.ts';
import type { Build } from './build.ts';
import { pathOn } from './camera-files.ts';
import { readDocuments } from './documents.ts';
import type { Site } from './site.ts';
import { HANDMADE, SECRETS, TEMPLATES, valuesOf } from './templates.ts';

export const PASSWORD = 'a password of some length';
/** Firmware by FTP, an agent by FTP, and an agent by MQTT. */
export const OSLO = ['gate', 'yard', 'dock'];

function expectOnline(server: Client, names: string[]) {
  return eventually(async () => {
    const { items } = await server.api('GET', 'cameras');
    expect(items.filter(({ agent }) => agent?.online).map(({ name }) => name)).toEqual(names);
  });
}

async function addCameras(server: Client, { cameras, agents, folderOf }: Site, released: Build) {
  const { gate, yard, dock, lobby, shed } = cameras;
  const lists = folderOf('lists', { 'first.csv': cameraList([gate, yard, dock, lobby, shed]) });
  await server.json('cameras', 'import', `${lists}/first.csv`);
  await server.api('POST', 'fleet/label', { cameras: OSLO, labels: { site: 'oslo', floor: 'ground' } });
  await server.api('POST', 'fleet/label', { cameras: ['lobby', 'shed'], labels: { site: 'tromsø' } });
  await server.api('PATCH', 'cameras/dock', { delivery: 'mqtt' });

  const configs = {};
  for (const camera of [yard, dock]) {
    configs[camera.name] = await server.json('cameras', 'agent-config', camera.name);
    await camera.installAgent(configs[camera.name]);
  }
  for (const [name, agent] of Object.entries(agents)) {
    const address = { host: '127.0.0.1', httpPort: await freePort() };
    await server.api('POST', 'cameras', { name, ...address, runner: 'edge', delivery: 'mqtt' });
    agent.configure(await server.json('cameras', 'agent-config', name));
    await agent.start(released);
  }
  await expectOnline(server, ['attic', 'dock', 'porch', 'yard']);
  return configs;
}

async function addTemplates(server: Client, { cameras: { shed }, folderOf }: Site) {
  for (const [target, camera, secret] of [
    [['--label', 'site=oslo'], 'yard', SECRETS.group],
    [['--camera', 'gate'], 'gate', SECRETS.camera],
  ] as const) {
    await server.json('vars', 'set', `zone=${valuesOf(camera).zone}`, ...target);
    await server.json('vars', 'set', `door_code=${secret}`, '--secret', ...target);
  }
  const { door, ...others } = TEMPLATES;
  for (const [index, files] of door.entries()) {
    const folder = folderOf(`door-${index}`, files);
    await server.json('templates', 'push', folder, '--name', 'door', '--note', `Try ${index + 1}`);
  }
  for (const [name, versions] of Object.entries(others)) {
    for (const files of versions) await push(server, name, files);
  }
  for (const [name, text] of Object.entries(HANDMADE)) shed.files.write(pathOn(shed, name), text, 0o755);
  shed.reboot();
  await server.json('cameras', 'adopt', 'shed', '--name', 'handmade');
}

async function addRollouts(server: Client) {
  for (const [template, names] of [
    ['door', OSLO],
    ['siren', OSLO],
    ['bell', ['lobby', 'dock']],
    ['chime', ['lobby', 'dock']],
    ['north', ['lobby']],
    ['south', ['lobby']],
    ['echo', ['porch', 'attic']],
  ] as const) {
    const cameras = names.map((name) => ({ name }));
    expect(await rollOut(server, template, cameras, { version: 1 })).toMatchObject({ state: 'succeeded' });
  }
  const finished = await server.json('rollout', 'start', 'door', '--select', 'site=oslo', '--wait');
  const gates = ['--waves', '1,100%', '--approval'];
  const { id } = await server.json('rollout', 'start', 'siren', '--select', 'site=oslo', ...gates);
  const paused = await reached(server, id);
  expect(paused).toMatchObject({ state: 'paused', cause: 'approval', counts: { succeeded: 1 } });
  return { finished, paused };
}

async function addAccess(server: Client) {
  const added = await server.cli(['users', 'add', 'olga', '--role', 'operator'], { input: PASSWORD });
  expect(added).toMatchObject({ code: 0 });
  await server.api('POST', 'users', { name: 'dag', role: 'admin', password: PASSWORD });
  await server.api('PATCH', 'users/dag', { disabled: true });
  const visitor = visitorOf(server.url);
  expect((await visitor.signIn({ name: 'olga', password: PASSWORD })).status).toBe(200);

  const viewer = await server.json('tokens', 'create', 'wall', '--role', 'viewer');
  const admin = await server.api('POST', 'tokens', { name: 'deploy', role: 'admin' });
  const revoked = await server.api('POST', 'tokens', { name: 'lost', role: 'admin' });
  await server.api('DELETE', `tokens/${revoked.id}`);
  return { visitor, tokens: { viewer: viewer.token, admin: admin.token, revoked: revoked.token } };
}

async function addLogs(server: Client, { cameras, agents }: Site) {
  await server.json('searches', 'save', 'failures', 'level:error', '--since', '1d', '--alert-above', '1000');
  cameras.gate.writeLog('kernel', 'dør åpnet before the upgrade');
  await agents.porch.trigger();
  await eventually(async () => {
    expect(await entriesOf(server, 'camera:gate åpnet')).toHaveLength(1);
    expect(await entriesOf(server, 'camera:porch kind:exit')).toHaveLength(1);
  });
}

/** Leaves the data folder `data`, the file `released.backup`, and stopped agents, of which `porch` has a spool. */
export async function fillSite(site: Site, released: Build) {
  const server = await site.serve(released, 'data');
  const { secret: webhookSecret } = await server.json('webhooks', 'add', 'ops', site.webhook.url);
  const agentConfigs = await addCameras(server, site, released);
  await addTemplates(server, site);
  const rollouts = await addRollouts(server);
  const access = await addAccess(server);
  await addLogs(server, site);

  const { porch, attic } = site.agents;
  await Promise.all([porch.stop(), attic.stop()]);
  await expectOnline(server, ['dock', 'yard']);
  await eventually(async () => {
    const { items } = await server.api('GET', 'webhooks/ops/deliveries');
    expect(new Set(items.map(({ state }) => state))).toEqual(new Set(['delivered']));
  });
  const documents = await readDocuments(server);
  const openApi = await (await fetch(`${server.url}/api/openapi.json`)).json();
  await server.json('backup', site.path('released.backup'), '--data-dir', site.path('data'));
  expect(await server.stop()).toBe(0);

  const stoppedAt = Date.now();
  await porch.start(released, /Ready/);
  const runsSince = () => porch.spooled().filter(({ kind, time }) => kind === 'exit' && time >= stoppedAt);
  for (const runs of [1, 2, 3]) {
    await porch.trigger();
    await eventually(() => expect(runsSince()).toHaveLength(runs));
  }
  await porch.stop();
  return { documents, openApi, rollouts, webhookSecret, agentConfigs, spooled: porch.spooled(), ...access };
}
export type Stored = Awaited<ReturnType<typeof fillSite>>;
