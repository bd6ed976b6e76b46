// The static agent on x86-64 against its targets, with the Node agent as the baseline.
import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { TARGETS } from '../../apps/edge/static/build/targets.ts';
import { CAMFLEET_EDGE, PROJECT } from '../testing/programs.ts';
import { percentiles, spawnAlone, startRig, timed } from './agent-rig.ts';

const EVENTS = Number(process.env.BENCH_EVENTS ?? 100_000);
const TIMED_EVENTS = 1000;
const COMMANDS = 30;
const DEADLINE_MS = 15 * 60_000;

const binaryOf = (target: string) => join(PROJECT, `dist-static/camfleet-edge-${target}`);
const megabytes = (...files: string[]) =>
  `${(files.reduce((sum, file) => sum + statSync(file).size, 0) / 1e6).toFixed(2)} MB`;

execFileSync('npm', ['run', '--silent', 'build:static'], { cwd: PROJECT, stdio: 'pipe' });
console.log('size on disk (target: at most 1.5 MB)');
for (const target of Object.keys(TARGETS)) console.log(`  ${target}: ${megabytes(binaryOf(target))}`);
console.log(`  Node build, with Node: ${megabytes(CAMFLEET_EDGE, process.execPath)}`);

const [agent, node] = await Promise.all([startRig(binaryOf('x86_64')), startRig(CAMFLEET_EDGE)]);
try {
  const [idle, nodeIdle] = await Promise.all([agent.idleCpu(), node.idleCpu()]);
  console.log(`idle CPU (target: under 0.5%)\n  static: ${idle}\n  Node build: ${nodeIdle}`);
  const idleMemory = `  static, idle: ${agent.memory()}\n  Node build, idle: ${node.memory()}`;

  console.log('signal sent to process started and answered (target: p99 under 10 ms)');
  const ways = { static: agent.fire, 'Node build': node.fire, 'spawn alone, in Node': spawnAlone };
  for (const [name, measure] of Object.entries(ways)) {
    const samples: number[] = [];
    while (samples.length < TIMED_EVENTS) samples.push(await measure().finally(() => sleep(2)));
    console.log(`  ${name}: ${percentiles(samples)} (load average ${loadavg()[0]!.toFixed(1)})`);
  }

  console.log('the signal command, from its start to its exit');
  const commands = { static: binaryOf('x86_64'), 'Node build': CAMFLEET_EDGE, '/bin/true': '/bin/true' };
  for (const [name, program] of Object.entries(commands)) {
    const words = ['signal', 'di', '0', 'normal', '--state-dir', agent.stateDir];
    const samples: number[] = [];
    while (samples.length < COMMANDS) samples.push(await timed(() => execFileSync(program, words)));
    console.log(`  ${name}: ${percentiles(samples)}`);
  }

  console.log(`memory (target: at most 8 MiB RSS, and flat)\n${idleMemory}`);
  console.log(`  Node build, after ${node.exits()} runs: ${node.memory()}`);
  const cpuBefore = agent.cpuSeconds();
  const exitsBefore = agent.exits();
  const events = () => agent.exits() - exitsBefore;
  const deadline = performance.now() + DEADLINE_MS;
  for (let stage = 1; stage <= 5; stage++) {
    while (events() < (EVENTS * stage) / 5 && performance.now() < deadline) await agent.volley();
    console.log(`  static, after ${events()} more runs reached the broker: ${agent.memory()}`);
  }
  console.log(
    `  a run took ${(((agent.cpuSeconds() - cpuBefore) / events()) * 1000).toFixed(2)} ms of the agent's CPU`,
  );
} finally {
  await Promise.all([agent.stop(), node.stop()]);
}
