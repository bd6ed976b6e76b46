// The Node agent, connected to a broker: memory, idle CPU, and the time from a signal to its process.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Aedes } from 'aedes';
import { event, taskFile } from '../../apps/edge/core/testing/memory-host.ts';
import { sendSignal } from '../../apps/edge/node/control-socket.ts';
import { CAMFLEET_EDGE, freePort, launch, scratchFolder } from '../testing/programs.ts';

const IDLE_SECONDS = 20;
const RUNS = 1000;
const TICKS_PER_SECOND = 100;

function memory(pid: number) {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const mib = (key: string) => (Number(new RegExp(`${key}:\\s+(\\d+)`).exec(status)![1]) / 1024).toFixed(1);
  return `${mib('VmRSS')} MiB RSS, of which ${mib('RssAnon')} private`;
}

function cpuSeconds(pid: number) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

function percentiles(samples: number[]) {
  const at = (share: number) =>
    samples.toSorted((a, b) => a - b)[Math.floor(samples.length * share)]!.toFixed(1);
  return `p50 ${at(0.5)} ms, p99 ${at(0.99)} ms`;
}

const aedes = await Aedes.createBroker();
const port = await freePort();
const listener = createServer((socket) => aedes.handle(socket)).listen(port, '127.0.0.1');
let exits = 0;
aedes.on('publish', ({ topic, payload }) => {
  if (!topic.endsWith('/up/logs')) return;
  const { stream, records } = JSON.parse(payload.toString());
  exits += records.filter(({ kind }: { kind: string }) => kind === 'exit').length;
  const ack = JSON.stringify({ v: 1, stream, seq: records.at(-1).seq });
  const packet = { cmd: 'publish', qos: 1, dup: false, retain: false } as const;
  aedes.publish({ ...packet, topic: topic.replace('up/logs', 'down/ack'), payload: ack }, () => undefined);
});

const folder = scratchFolder();
const path = (name: string) => join(folder.path, name);
mkdirSync(path('tasks'));
writeFileSync(path('tasks/a.xml'), taskFile(event(0, '/bin/true'), 10));
writeFileSync(
  path('config.json'),
  JSON.stringify({
    version: 1,
    camera: { id: 'bench', name: 'bench', timeZone: 'Europe/Oslo' },
    taskDir: 'tasks',
    stateDir: 'state',
    http: { host: '127.0.0.1', port: 0, username: 'root', realm: 'edge', ha1: '0'.repeat(32) },
    broker: { url: `mqtt://127.0.0.1:${port}`, username: 'bench', password: 'bench' },
  }),
);

const agent = launch(CAMFLEET_EDGE, ['run', '--config', path('config.json')]);
const bare = launch(process.execPath, ['-e', 'setInterval(() => {}, 1000)']);
try {
  const pid = agent.child.pid!;
  await agent.printed(/Connected to the broker/);
  await sleep(10_000);
  const before = cpuSeconds(pid);
  await sleep(IDLE_SECONDS * 1000);
  console.log(`idle CPU: ${(((cpuSeconds(pid) - before) / IDLE_SECONDS) * 100).toFixed(2)}%`);
  console.log(`idle agent: ${memory(pid)}\nbare Node: ${memory(bare.child.pid!)}`);

  const signalled: number[] = [];
  const spawned: number[] = [];
  for (let run = 0; run < RUNS; run++) {
    // The agent answers once the process has been started.
    let since = performance.now();
    await sendSignal(path('state'), { type: 'di', id: 0, status: 'trigger' });
    signalled.push(performance.now() - since);
    await sendSignal(path('state'), { type: 'di', id: 0, status: 'normal' });
    since = performance.now();
    const child = spawn('/bin/true', { detached: true });
    spawned.push(performance.now() - since);
    await once(child, 'close');
  }
  await sleep(1000);
  console.log(`signal sent to process started and answered: ${percentiles(signalled)}`);
  console.log(`spawn alone, in this process: ${percentiles(spawned)}`);
  console.log(`after ${RUNS} signals, whose ${exits} exits reached the broker: ${memory(pid)}`);
} finally {
  await Promise.all([agent.stop(), bare.stop()]);
  aedes.close();
  listener.close();
  folder.remove();
}
