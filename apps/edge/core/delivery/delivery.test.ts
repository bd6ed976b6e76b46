import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join, posix } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { agentTopic, type AgentConfig } from '#contracts/agent';
import { scratchFolder } from '../../../../e2e/testing/programs.ts';
import { nodeFiles } from '../../node/files.ts';
import { Agent } from '../index.ts';
import { flashDisk } from '../testing/flash-disk.ts';
import { event, memoryHost, taskFile } from '../testing/memory-host.ts';
import { fromBase64, toBase64 } from './base64.ts';
import { pathOf } from './places.ts';

const task = (program: string, slots = 1) => taskFile(event(0, program), slots);
const OLD = {
  '/tasks/a.xml': task('/bin/old'),
  '/tasks/gone.xml': task('/bin/gone'),
  '/flash/a/run.sh': 'old',
};
const NEW = { '/tasks/a.xml': task('/bin/new'), '/tasks/b.xml': task('/bin/b'), '/flash/a/run.sh': 'new' };
type Bundle = Record<string, string>;

const sha = (text?: string) => (text === undefined ? null : createHash('sha256').update(text).digest('hex'));
const placeOf = (path: string) => ({
  folder: path.startsWith('/tasks') ? 'tasks' : 'files',
  name: path.slice(7),
});
const visible = (files: Bundle) =>
  Object.fromEntries(Object.entries(files).filter(([path]) => !path.includes('/.')));

function startAgent(
  disk: ReturnType<typeof flashDisk>,
  settings: Partial<AgentConfig> = { delivery: 'mqtt' },
) {
  const { host, connections } = memoryHost();
  /** The whole disk at each load. */
  const loads: Bundle[] = [];
  host.random = Math.random;
  host.disk = { files: disk.files, taskDir: '/tasks', filesDir: '/flash' };
  host.readTasks = () =>
    Object.entries(visible(disk.content()))
      .filter(([path]) => path.startsWith('/tasks/'))
      .map(([path, text]) => ({ name: posix.basename(path), bytes: Buffer.from(text) }));
  const broker = { url: 'mqtt://127.0.0.1', username: 'c', password: 'secret' };
  new Agent(
    host,
    { version: 1, camera: { id: 'c', name: 'c' }, broker, ...settings },
    {
      version: '1',
      log: ({ message }) => void (/^Read \d+ task/.test(message) && loads.push(visible(disk.content()))),
    },
  ).start();
  const connection = connections[0]!;
  connection.emit('connect');

  const sent: object[] = [];
  async function send(request: object) {
    connection.emit('message', agentTopic('c', 'down/request'), JSON.stringify(request));
    await turn();
    return connection.sentOn('up/reply').at(-1);
  }
  function call(command: object) {
    sent.push({ v: 1, id: randomUUID(), command });
    return send(sent.at(-1)!);
  }
  async function deliver(from: Bundle, to: Bundle, content = to) {
    const ticket = (await call({ op: 'open' })).result?.ticket;
    for (const [path, text] of Object.entries(content)) {
      await call({ op: 'put', ticket, place: placeOf(path), offset: 0, data: btoa(text) });
    }
    const changes = Object.keys({ ...from, ...to }).map((path) => {
      return { place: placeOf(path), before: sha(from[path]), after: sha(to[path]), executable: false };
    });
    return call({ op: 'swap', ticket, changes, mode: 'install' });
  }
  return { loads, sent, send, call, deliver };
}

test('after a kill or a power cut at any write, the next start loads wholly the old or wholly the new', async () => {
  const { random } = memoryHost().host;
  const outcomes = new Set<string>();
  for (let writes = 0, finished = false; !finished; writes++) {
    for (let trial = 0; trial < 8; trial++) {
      const disk = flashDisk(OLD);
      disk.power.writesLeft = writes;
      const { result } = await startAgent(disk).deliver(OLD, NEW);
      finished = disk.power.writesLeft >= 0;
      if (trial > 0) disk.cut(random);
      disk.power.writesLeft = Infinity;
      const [loaded] = startAgent(disk).loads;
      expect(result ? [NEW] : [OLD, NEW], `cut after ${writes} writes`).toContainEqual(loaded);
      outcomes.add(`${loaded!['/flash/a/run.sh']} ${result ? 'confirmed' : 'unconfirmed'}`);
      await turn();
      if (trial === 0) expect(disk.content()).toEqual(loaded);
    }
  }
  expect([...outcomes]).toEqual(['old unconfirmed', 'new unconfirmed', 'new confirmed']);
});

test('commands that are repeated, or played again later, change nothing', async () => {
  const disk = flashDisk(OLD);
  const agent = startAgent(disk);
  const reply = await agent.deliver(OLD, NEW);
  expect(reply.result.loaded).toEqual({
    'a.xml': sha(NEW['/tasks/a.xml']),
    'b.xml': sha(NEW['/tasks/b.xml']),
  });
  const upgrade = [...agent.sent];
  expect(await agent.send(upgrade.at(-1)!)).toEqual(reply);
  await agent.deliver(NEW, OLD);
  for (const listener of [agent, startAgent(disk)])
    for (const request of upgrade) await listener.send(request);
  expect(agent.loads).toEqual([OLD, NEW, OLD]);
  expect(disk.content()).toEqual(OLD);
});

test.each([
  ['a damaged file', OLD, NEW, { ...NEW, '/flash/a/run.sh': 'nex' }, 'stale'],
  ['a file that has changed meanwhile', { ...OLD, '/flash/a/run.sh': 'older' }, NEW, NEW, 'stale'],
  ['a malformed task file', OLD, { ...NEW, '/tasks/b.xml': '<eventmgr' }, undefined, 'rejected'],
  ['too many slots', OLD, { ...NEW, '/tasks/b.xml': task('/bin/b', 12) }, undefined, 'rejected'],
])('%s is turned down on the device, and leaves no trace', async (_, from, to, content, code) => {
  const disk = flashDisk(OLD);
  const agent = startAgent(disk);
  expect((await agent.deliver(from, to, content)).error.code).toBe(code);
  expect([disk.content(), agent.loads]).toEqual([OLD, [OLD]]);
});

test('an agent whose config does not allow it takes no files, and says so of unknown commands', async () => {
  const agent = startAgent(flashDisk(OLD), {});
  expect((await agent.call({ op: 'open' })).error.message).toMatch(/does not allow delivery/);
  expect((await agent.call({ op: 'dance' })).error.code).toBe('unsupported');
});

test('a place stays inside its folder', () => {
  const { path: root, remove } = scratchFolder();
  onTestFinished(remove);
  const disk = { files: nodeFiles, taskDir: join(root, 'tasks'), filesDir: join(root, 'flash') };
  mkdirSync(disk.filesDir);
  symlinkSync(root, join(disk.filesDir, 'out'));
  for (const name of ['../x', '/x', 'a/../../x', 'out/x', 'out/new/x', '.camfleet-0.part', 'a\0b', '']) {
    expect(() => pathOf(disk, { folder: 'files', name }), name).toThrow(/not a file inside/);
  }
  for (const name of ['a/b.xml', 'run.sh']) expect(() => pathOf(disk, { folder: 'tasks', name })).toThrow();
  expect(pathOf(disk, { folder: 'files', name: 'new/run.sh' })).toBe(join(root, 'flash/new/run.sh'));
  expect(readdirSync(root)).toEqual(['flash']);
});

test("base64 agrees with Node's", () => {
  for (let length = 0; length < 40; length++) {
    const bytes = createHash('sha512').update(String(length)).digest().subarray(0, length);
    expect(toBase64(bytes)).toBe(bytes.toString('base64').replace(/=+$/, ''));
    expect(Buffer.from(fromBase64(bytes.toString('base64')))).toEqual(bytes);
  }
});
