// An agent with one task file, connected to a broker that acknowledges its log, and the means to measure it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Aedes } from 'aedes';
import { event, taskFile } from '../../apps/edge/core/testing/memory-host.ts';
import { sendSignal } from '../../apps/edge/node/control-socket.ts';
import { zoneRules } from '../../apps/server/drivers/agents/zone-rules.ts';
import { freePort, launch, scratchFolder } from '../testing/programs.ts';

const IDLE_SECONDS = 20;
const VOLLEY = 8;

export function memory(pid: number) {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const mib = (key: string) => (Number(new RegExp(`${key}:\\s+(\\d+)`).exec(status)![1]) / 1024).toFixed(1);
  return `${mib('VmRSS')} MiB RSS, of which ${mib('RssAnon')} private, peak ${mib('VmHWM')}`;
}

function cpuSeconds(pid: number) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

export function percentiles(samples: number[]) {
  const sorted = samples.toSorted((a, b) => a - b);
  const at = (share: number) => sorted[Math.floor(samples.length * share)]!.toFixed(1);
  return `p50 ${at(0.5)} ms, p99 ${at(0.99)} ms`;
}

export async function timed(work: () => unknown) {
  const since = performance.now();
  await work();
  return performance.now() - since;
}

/** How long Node takes to start what the task starts. */
export async function spawnAlone() {
  const since = performance.now();
  const child = spawn('/bin/true', { detached: true });
  const ms = performance.now() - since;
  await once(child, 'close');
  return ms;
}

export async function startRig(program: string) {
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
  const onLoss = '<condition>c1</condition><delay>0</delay>';
  const volley = Array.from({ length: VOLLEY }, (_, index) => event(index + 1, '/bin/true', onLoss));
  const loss = '<visignal condition="1"><status id="0">loss</status></visignal>';
  writeFileSync(path('tasks/a.xml'), taskFile(loss + event(0, '/bin/true') + volley.join(''), 10));
  const timeZone = 'Europe/Oslo';
  const config = {
    version: 1,
    camera: { id: 'bench', name: 'bench', timeZone, timeZoneRules: zoneRules(timeZone) },
    taskDir: 'tasks',
    stateDir: 'state',
    http: { host: '127.0.0.1', port: 0, username: 'root', realm: 'edge', ha1: '0'.repeat(32) },
    broker: { url: `mqtt://127.0.0.1:${port}`, username: 'bench', password: 'bench' },
  };
  writeFileSync(path('config.json'), JSON.stringify(config));

  const agent = launch(program, ['run', '--config', path('config.json')]);
  const pid = agent.child.pid!;
  await agent.printed(/Connected to the broker/);
  const signal = (status: string) => sendSignal(path('state'), { type: 'di', id: 0, status });
  return {
    stateDir: path('state'),
    memory: () => memory(pid),
    cpuSeconds: () => cpuSeconds(pid),
    /** How many exits have reached the broker. */
    exits: () => exits,
    async idleCpu() {
      await sleep(10_000);
      const before = cpuSeconds(pid);
      await sleep(IDLE_SECONDS * 1000);
      return `${(((cpuSeconds(pid) - before) / IDLE_SECONDS) * 100).toFixed(2)}%`;
    },
    /** Returns the time to the agent's answer, which it gives once the process has been started. */
    async fire() {
      const ms = await timed(() => signal('trigger'));
      await signal('normal');
      return ms;
    },
    /** One signal that fires several events. Any that is still running is skipped. */
    volley: () => sendSignal(path('state'), { type: 'visignal', id: 0, status: 'loss' }),
    async stop() {
      await agent.stop();
      aedes.close();
      listener.close();
      folder.remove();
    },
  };
}
